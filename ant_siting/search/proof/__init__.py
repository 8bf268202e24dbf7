"""Closing the gap between a plan and its bound: sites are fixed by reduced costs, and HiGHS takes the rest."""

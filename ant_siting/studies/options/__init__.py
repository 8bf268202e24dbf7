"""The best use of the money: single changes of every kind, ranked, and the best package of them within a budget."""

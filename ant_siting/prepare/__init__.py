"""The rules that turn a service's own data into the model's: tags, ids, stations, records and cell sizes."""

from .ids import positions
from .values import Field, as_flags, as_list, as_number, as_numbers, as_text

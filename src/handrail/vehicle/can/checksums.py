"""The checksums that a mapping can name. Each gives one byte."""

from collections.abc import Callable
from functools import reduce
from operator import xor

from crccheck.crc import Crc8Autosar, Crc8SaeJ1850

CHECKSUMS: dict[str, Callable[[bytes], int]] = {
    "crc8_sae_j1850": Crc8SaeJ1850.calc,
    "crc8_autosar": Crc8Autosar.calc,
    "sum": lambda data: sum(data) % 256,
    "xor": lambda data: reduce(xor, data, 0),
}

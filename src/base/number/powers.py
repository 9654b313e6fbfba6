"""Writes powers.c, the table that powers.h describes: python3 powers.py > powers.c"""
from fractions import Fraction

LEAST = -342
GREATEST = 324


def leading_bits(exponent: int) -> int:
    """The first 128 significant bits of 10 ** exponent."""
    scaled = int(Fraction(10) ** exponent * 2 ** 2048)
    return scaled >> (scaled.bit_length() - 128)


def main() -> None:
    entries = [
        "{{0x{:016x}, 0x{:016x}}},".format(*divmod(leading_bits(exponent), 2 ** 64))
        for exponent in range(LEAST, GREATEST + 1)
    ]
    print("/* The leading bits of the powers of ten. powers.py writes this file. */")
    print('#include "base/powers.h"\n')
    print("const struct power powers_of_ten[POWER_GREATEST - POWER_LEAST + 1] = {")
    for start in range(0, len(entries), 2):
        print("\t" + " ".join(entries[start:start + 2]))
    print("};")


if __name__ == "__main__":
    main()

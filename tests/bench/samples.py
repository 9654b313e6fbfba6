"""The default request bodies: seeded, with some escapes and some text outside ASCII."""

import random
import string
import uuid
from typing import Any

BATCH_SIZE = 32
TITLES = ["Hex bolts, box of 50", "Wood glue", "Säge für Holz", 'Hinge, 3" brass', "紙やすり",
          "Masking tape", "Spirit level 60 cm"]


def make_line(chance: random.Random) -> dict[str, Any]:
    letters = "".join(chance.choices(string.ascii_uppercase, k=3))
    return {
        "sku": f"{letters}-{chance.randrange(10000):04}",
        "title": chance.choice(TITLES),
        "quantity": chance.randint(1, 40),
        "price": chance.randint(50, 20000) / 100,
    }


def make_order(seed: int) -> dict[str, Any]:
    chance = random.Random(seed)
    buyer = chance.randrange(10 ** 6)
    card = {"lastDigits": f"{chance.randrange(10000):04}", "expiryYear": chance.randint(2028, 2035)}
    return {
        "id": str(uuid.UUID(int=chance.getrandbits(128), version=4)),
        "placedAt": f"2025-10-{chance.randint(1, 31):02}T09:{chance.randrange(60):02}:30Z",
        "currency": chance.choice(["EUR", "USD", "JPY"]),
        "customer": {"name": f"Buyer {buyer}", "email": f"{buyer}@example.org",
                     "loyal": chance.random() < 0.5},
        "lines": [make_line(chance) for _ in range(6)],
        "payment": {"voucher": f"GIFT-{buyer}"} if seed % 4 == 3 else {"card": card},
        "note": "Gate 4\tweekdays only",
        "tags": {"source": "catalogue"},
    }


def make_batch() -> dict[str, Any]:
    return {"orders": [make_order(seed) for seed in range(BATCH_SIZE)]}

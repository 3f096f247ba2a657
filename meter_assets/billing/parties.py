"""An invoice's parties, and what its documents need of their details."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from meter_assets.billing.ledger_tables import PARTY_DETAILS

ROLES = ("seller", "buyer")
LEGAL_DETAILS = ("name", "tax_id", "address", "postcode", "town", "country")
# What XML 1.0 cannot hold.
UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
COUNTRY_ALIASES = {"españa": "ES", "uk": "GB", "xi": "GB", "northern ireland": "GB", "el": "GR"}
# The ISO 3166 codes that Facturae 3.2.2 does not list.
NOT_IN_FACTURAE = re.compile("ALA|ATA|ATF|BES|BLM|BVT|CCK|CUW|CXR|HMD|IOT|MAF|SGS|SSD|SXM|UMI")
# Facturae allows 20 characters, and this province has 22.
SHORT_PROVINCES = {"santa cruz de tenerife": "S.C. de Tenerife"}


class Country(NamedTuple):
    alpha_2: str
    alpha_3: str
    name: str


@cache
def find_country(text: str) -> Country:
    """By either ISO 3166 code or the English name. What is no country has no codes."""
    import pycountry

    try:
        country = pycountry.countries.lookup(COUNTRY_ALIASES.get(text.lower(), text))
    except LookupError:
        return Country("", "", text)
    return Country(country.alpha_2, country.alpha_3, getattr(country, "common_name", country.name))


@dataclass(frozen=True)
class Party:
    name: str
    tax_id: str
    address: str
    postcode: str
    town: str
    province: str
    country: str
    email: str

    @classmethod
    def of(cls, invoice: Mapping[str, Any], role: str) -> "Party":
        return cls(**{detail: (invoice.get(f"{role}_{detail}") or "").strip() for detail in PARTY_DETAILS})

    @property
    def country_code(self) -> str:
        return find_country(self.country).alpha_3 if self.country else ""

    @property
    def country_name(self) -> str:
        return find_country(self.country).name if self.country else ""

    @property
    def is_in_spain(self) -> bool:
        return self.country_code == "ESP"

    @property
    def plain_tax_id(self) -> str:
        return re.sub(r"[^A-Z0-9]", "", self.tax_id.upper())

    @property
    def short_province(self) -> str:
        return SHORT_PROVINCES.get(self.province.lower(), self.province)

    @property
    def is_individual(self) -> bool:
        """A Spanish tax number shows it: a DNI, a NIE, or one that starts with K, L or M."""
        return self.is_in_spain and bool(re.fullmatch(r"(ES)?[0-9XYZKLM][0-9]{7}[A-Z]", self.plain_tax_id))

    @property
    def personal_names(self) -> list[str]:
        """The given name, then one or two surnames. Without a comma after them, the surnames are the last two words."""
        surnames, comma, given = self.name.partition(",")
        words = surnames.split()
        if comma:
            parts = [given.strip(), *(words if len(words) == 2 else [surnames.strip()])]
        else:
            parts = [" ".join(words[:-2]), *words[-2:]]
        return [part for part in parts if part]


def names_no_party(invoice: Mapping[str, Any]) -> bool:
    """Such an invoice is only a settlement record."""
    return not any(Party.of(invoice, role).tax_id for role in ROLES)


def is_spanish(invoice: Mapping[str, Any]) -> bool:
    """In euros, with a party in Spain. In another currency Facturae would need an exchange rate."""
    return invoice["currency"] == "EUR" and any(Party.of(invoice, role).is_in_spain for role in ROLES)


def missing_details(invoice: Mapping[str, Any]) -> list[str]:
    """The details that are absent, or that its documents could not be written with."""
    spanish = is_spanish(invoice)
    return [f"{role}_{fault}" for role in ROLES for fault in _faults(Party.of(invoice, role), spanish)]


def _faults(party: Party, spanish: bool) -> Iterator[str]:
    needed = (*LEGAL_DETAILS, *(["province"] if party.is_in_spain else []))
    yield from (detail for detail in needed if not getattr(party, detail))
    if party.country and not party.country_code:
        yield f"country as a code such as ES or PRT (not {party.country!r})"
    if spanish:
        yield from _facturae_faults(party)


def _facturae_faults(party: Party) -> Iterator[str]:
    yield from (f"{name} without control characters" for name, text in vars(party).items() if UNWRITABLE.search(text))
    # Two of a tax number's 30 characters are kept for its country's prefix.
    if party.tax_id and not 3 <= len(party.plain_tax_id) <= 28:
        yield "tax_id of 3 to 28 letters and digits"
    if NOT_IN_FACTURAE.fullmatch(party.country_code):
        yield f"country that Facturae lists (not {party.country!r})"
    if party.is_in_spain and party.postcode and not re.fullmatch("[0-9]{5}", party.postcode):
        yield f"postcode of five digits (not {party.postcode!r})"
    limits = [("address", party.address, 80), ("province", party.short_province, 20), ("email", party.email, 60)]
    if party.is_in_spain:
        limits.append(("town", party.town, 50))
    else:
        limits.append(("postcode and town", f"{party.postcode} {party.town}", 50))
    if not party.is_individual:
        limits.append(("name", party.name, 80))
    elif party.name and (len(party.personal_names) < 2 or max(map(len, party.personal_names)) > 40):
        yield "name as 'Surnames, Given name' with at most 40 characters in each"
    yield from (f"{detail} of at most {limit} characters" for detail, text, limit in limits if len(text) > limit)

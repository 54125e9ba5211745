"""The certificate that a phone is shown.

No public authority vouches for a private address, so the home makes an authority of its own, which
a phone can be told to trust. Its key signs one certificate and is never stored, so that trust
can't be turned against any other site, even by someone who takes the machine.
"""

import ipaddress
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from bedside.home.folder import write_private

_LIFE = timedelta(days=820)  # Apple's devices refuse more than 825
_RENEW_BEFORE = timedelta(days=14)
_CLOCK_ERROR = timedelta(days=1)


@dataclass(frozen=True)
class Certificate:
    file: Path  # the server's certificate, its authority's, and the server's key
    fingerprint: str  # SHA-256, as a browser shows it
    authority_der: bytes


def certificate_for(address: str, folder: Path, now: datetime) -> Certificate:
    """The same one as before, until it nears its end."""
    file, chain = folder / f"certificate-{address}.pem", []
    with suppress(FileNotFoundError, ValueError):
        chain = x509.load_pem_x509_certificates(file.read_bytes())
    if len(chain) != 2 or now > chain[0].not_valid_after_utc - _RENEW_BEFORE:
        write_private(file, pem := _issue(address, now))
        chain = x509.load_pem_x509_certificates(pem)
    fingerprint = chain[0].fingerprint(hashes.SHA256()).hex(" ").upper()
    return Certificate(file, fingerprint, chain[1].public_bytes(Encoding.DER))


def _issue(address: str, now: datetime) -> bytes:
    signer, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    issuer = _name(f"Bedside at {address}, {now:%Y-%m-%d}")

    def draft(subject: x509.Name, public: ec.EllipticCurvePublicKey) -> x509.CertificateBuilder:
        signs = subject == issuer
        usage = x509.KeyUsage(not signs, False, False, False, False, signs, signs, False, False)
        signer_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key())
        return (
            x509.CertificateBuilder(issuer, subject, public, x509.random_serial_number())
            .not_valid_before(now - _CLOCK_ERROR)
            .not_valid_after(now + _LIFE)
            .add_extension(x509.BasicConstraints(signs, 0 if signs else None), critical=True)
            .add_extension(usage, critical=True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
            .add_extension(signer_id, critical=False)
        )

    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))])
    server = (
        draft(_name(address), key.public_key())
        .add_extension(names, critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
    )
    chain = (server, draft(issuer, signer.public_key()))
    return b"".join(
        [one.sign(signer, hashes.SHA256()).public_bytes(Encoding.PEM) for one in chain]
    ) + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def _name(text: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, text)])

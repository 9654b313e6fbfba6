"""Makes certificates and keys with the openssl command, for tests of TLS."""

import subprocess
import time

DAY = 24 * 60 * 60

CONFIGURATION = """
[ca]
default_ca = ours
[ours]
database = index
new_certs_dir = .
rand_serial = yes
unique_subject = no
default_md = sha256
policy = anything
[anything]
[authority]
basicConstraints = critical, CA:true
keyUsage = keyCertSign
[server]
subjectAltName = DNS:localhost, IP:127.0.0.1
extendedKeyUsage = serverAuth
[client]
extendedKeyUsage = clientAuth
"""


class Certificates:
    """A folder of NAME.pem and NAME.key."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "ca.conf").write_text(CONFIGURATION)
        (folder / "index").touch()

    def __getitem__(self, name):
        return self.folder / name

    def openssl(self, *args):
        result = subprocess.run(["openssl", *args], cwd=self.folder, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr

    def issue(self, name, role, issuer=None, subject=None, start=-DAY, end=90 * DAY, key="ec"):
        """`start` and `end` are in seconds from now. With no issuer, it signs itself."""
        def date(offset):
            return time.strftime("%y%m%d%H%M%SZ", time.gmtime(time.time() + offset))

        curve = ["-pkeyopt", "ec_paramgen_curve:P-256"] if key == "ec" else []
        signer = ["-cert", f"{issuer}.pem"] if issuer else ["-selfsign"]
        self.openssl("req", "-newkey", key, *curve, "-noenc", "-keyout", f"{name}.key", "-utf8",
                     "-subj", subject or f"/CN={name}", "-out", "request")
        self.openssl("ca", "-batch", "-config", "ca.conf", "-notext", "-preserveDN", *signer,
                     "-keyfile", f"{issuer or name}.key", "-extensions", role, "-in", "request",
                     "-startdate", date(start), "-enddate", date(end), "-out", f"{name}.pem")

    def join(self, *names):
        """The bytes of these files, one after the other."""
        return b"".join(self[name].read_bytes() for name in names)

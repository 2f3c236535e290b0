"""Builds the guest: Debian's kernel, and an initramfs that holds udev, this Python and this checkout.

The packages are unpacked under build/, never installed. Everything is in the guest's memory, because a guest
that waited for the host's disk would see its clock run on meanwhile.
"""

import compileall
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
CACHE = CHECKOUT / "build/kernel"
UNPACKED = CACHE / "unpacked"

PACKAGES = ("busybox-static", "can-utils", "iproute2", "kmod", "libkmod2", "udev")
PROGRAMS = ("busybox", "candump", "cansend", "ip", "kmod", "tc", "udevadm")
MODULES = (
    *("can_raw", "vcan", "kvaser_pci", "sch_tbf"),
    *("xhci_pci", "ftdi_sio", "cdc_acm", "dummy_hcd", "libcomposite", "usb_f_acm"),
)
# Only to keep the image small.
LEFT_OUT = re.compile(
    r"test|idlelib|tkinter|lib2to3|ensurepip|config-3.*|site-packages|.*\.opt-\d\.pyc|.*\.a|.*__mypyc.*"
    r"|(PIL|pillow|matplotlib|mpl_toolkits|fontTools|numpy|mypyc?|pip|setuptools|grimp|hypothesis)(\.libs)?"
    r"|contourpy|kiwisolver|ast_serialize|librt|tzdata|playwright|greenlet|dask|distributed|tornado|fsspec|aiohttp"
    r"|openpyxl|_cffi\.cpython.*|atheris.*|.*_with_fuzzer\.so"
)


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def unpack_packages():
    if UNPACKED.exists():
        return
    debs, partial = CACHE / "debs", CACHE / "partial"
    for folder in (debs, partial):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    kernel = re.search(r"Depends: (linux-image-\S+)", output("apt-cache", "depends", "linux-image-amd64"))
    if not kernel:
        sys.exit("apt knows no linux-image-amd64. This test needs Debian on amd64, after `apt-get update`.")
    output("apt-get", "download", "-qq", kernel[1], *PACKAGES, cwd=debs)
    for folder in ("bin", "sbin", "lib"):
        (partial / "usr" / folder).mkdir(parents=True)
        (partial / folder).symlink_to(f"usr/{folder}")
    for deb in debs.iterdir():
        with subprocess.Popen(["dpkg-deb", "--fsys-tarfile", deb], stdout=subprocess.PIPE) as tar:
            output("tar", "-x", "--keep-directory-symlink", "-C", partial, stdin=tar.stdout)
    kmod(partial, "depmod", "-b", partial, next((partial / "lib/modules").iterdir()).name)
    partial.rename(UNPACKED)


def library_path(root):
    return {**os.environ, "LD_LIBRARY_PATH": str(root / "usr/lib/x86_64-linux-gnu")}


def kmod(root, name, *arguments):
    return output(name, *arguments, executable=root / "bin/kmod", env=library_path(root))


class Initramfs:
    """A cpio archive in the "newc" format."""

    def __init__(self, file):
        self._file = file
        self._names = {Path("/")}

    def entry(self, name, mode, data=b"", mtime=0):
        name = Path(name)
        if name in self._names:
            return
        self.entry(name.parent, stat.S_IFDIR | 0o755)
        self._names.add(name)
        self.record(os.fsencode(name)[1:], mode, data, mtime)

    def record(self, name, mode=0, data=b"", mtime=0):
        fields = (len(self._names), mode, 0, 0, 1, mtime, len(data), 0, 0, 0, 0, len(name) + 1, 0)
        for part in (b"070701" + b"".join(b"%08x" % field for field in fields) + name + b"\0", data):
            self._file.write(part + bytes(-len(part) % 4))

    def link(self, name, target):
        self.entry(name, stat.S_IFLNK | 0o777, os.fsencode(target))

    def copy(self, source, name=None):
        """Follows links. It keeps the times, which tell Python that its compiled files are good."""
        name = Path(name or source)
        if source.is_dir():
            for child in source.iterdir():
                if not LEFT_OUT.fullmatch(child.name):
                    self.copy(child, name / child.name)
        elif source.exists():
            status = source.stat()
            self.entry(name, status.st_mode, source.read_bytes(), int(status.st_mtime))

    def libraries_of(self, binaries):
        found = subprocess.run(["ldd", *binaries], capture_output=True, text=True, env=library_path(UNPACKED)).stdout
        for library in map(Path, set(re.findall(r"=> (/.+) \(0x", found))):
            self.copy(library, Path("/usr/lib") / library.name)


def add_system(image):
    for folder in ("bin", "sbin", "lib", "lib64"):
        image.link(f"/{folder}", "usr/lib" if "lib" in folder else "usr/bin")
    image.copy(Path("/lib64/ld-linux-x86-64.so.2"), "/usr/lib/ld-linux-x86-64.so.2")
    programs = [next(p for d in ("bin", "sbin") if (p := UNPACKED / d / name).exists()) for name in PROGRAMS]
    for program in programs:
        image.copy(program, f"/usr/bin/{program.name}")
    image.libraries_of(programs)
    for name, target in {"sh": "busybox", "modprobe": "kmod", "systemd-udevd": "udevadm"}.items():
        image.link(f"/usr/bin/{name}", target)
    image.copy(UNPACKED / "lib/udev/rules.d", "/usr/lib/udev/rules.d")
    image.copy(UNPACKED / "lib/systemd/network", "/usr/lib/systemd/network")

    modules = next((UNPACKED / "lib/modules").iterdir())
    needed = kmod(UNPACKED, "modprobe", "-d", UNPACKED, "-S", modules.name, "--show-depends", "-a", *MODULES)
    for file in [*re.findall(r"insmod .*/lib/modules/[^/]+/(\S+)", needed), *(p.name for p in modules.glob("*.bin"))]:
        image.copy(modules / file, f"/usr/lib/modules/{modules.name}/{file}")


def add_python(image):
    stdlib, packages = Path(os.__file__).parent, Path(sysconfig.get_path("purelib"))
    interpreter = Path(sys.executable).resolve()
    image.copy(interpreter, "/python/bin/python")
    image.copy(stdlib, f"/python/lib/{stdlib.name}")
    image.copy(packages, f"/python/lib/{stdlib.name}/site-packages")
    image.libraries_of([interpreter, *stdlib.glob("lib-dynload/*.so"), *packages.glob("pydantic_core/*.so")])
    for part in ("evc", "drivers", "hil", "tests"):
        compileall.compile_dir(CHECKOUT / part, quiet=1)
        image.copy(CHECKOUT / part, f"/checkout/{part}")


def build(initramfs):
    """Gives the kernel."""
    unpack_packages()
    with initramfs.open("wb") as file:
        image = Initramfs(file)
        add_system(image)
        add_python(image)
        image.copy(CHECKOUT / "tests/kernel/guest/init", "/init")
        image.record(b"TRAILER!!!")
    return next((UNPACKED / "boot").glob("vmlinuz-*"))

"""Hatchling's hook for the wheel: it puts the binary among the scripts, and names the platform.

dist.sh has built the binary already, and names its folder in QUENCH_STAGE. Otherwise it is built here, with make.
"""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The Linux binary is static, so it suits every libc. Go 1.26 needs macOS 12.
PLATFORMS = {
    "linux_amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux_arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin_amd64": "macosx_12_0_x86_64",
    "darwin_arm64": "macosx_12_0_arm64",
}


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not (shutil.which("go") and shutil.which("make")):
            raise SystemExit("Building quench from source needs Go and make. The wheel of a release needs neither.")
        platform = "_".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
        if platform not in PLATFORMS:
            raise SystemExit(f"There is no wheel of quench for {platform}, only for {', '.join(PLATFORMS)}.")
        if staged := os.environ.get("QUENCH_STAGE"):
            folder = Path(staged)
            build_data["extra_metadata"][str(folder / "THIRD_PARTY_NOTICES.txt")] = "THIRD_PARTY_NOTICES.txt"
        else:
            folder = Path(self.root, "bin")
            subprocess.run(["make", "build"], cwd=self.root, check=True)
        build_data["shared_scripts"][str(folder / "quench")] = "quench"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{PLATFORMS[platform]}"

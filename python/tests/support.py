"""What the tests share. They need a built checkout: `npm run build`."""

import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
CPU = {"backend": "cpu", "workers": 1}


def command(*words, **options):
    words = ["node", ROOT / "dist/node/cli.js", *words, "--backend", "cpu", "--workers", "1"]
    return subprocess.run(words, check=True, capture_output=True, **options).stdout


def messages(frames, k):
    return np.random.default_rng(1).integers(0, 2, (frames, k))

"""Finished batches on disk, so that an interrupted command goes on where it stopped."""

from pathlib import Path

from ....cohorts.support.errors import InputError
from ....cohorts.support.storage import read_document, write_atomically
from ...document import FORMAT, Json, dumps


class Store:
    def __init__(self, folder: Path, settings: Json) -> None:
        self.folder, manifest = folder / "runs", folder / "runs" / "settings.json"
        if manifest.exists():
            stored = read_document(manifest, FORMAT)
            for key, value in settings.items():
                if stored.get(key) != value:
                    raise InputError(
                        f"{folder} holds runs with other settings ({key}: {stored.get(key)}, not {value}). "
                        "Repeat those settings to go on, or choose another folder with --out."
                    )
        elif (folder / "results.json").exists() or any(self.folder.glob("*.json")):
            raise InputError(f"{folder} holds other results. Choose another folder with --out.")
        else:
            write_atomically({manifest: dumps({"format": FORMAT, **settings})})

    def load(self, name: str) -> Json | None:
        path = self.folder / f"{name}.json"
        try:
            return read_document(path, FORMAT) if path.exists() else None
        except InputError as error:
            raise InputError(f"{error} If it is damaged, delete it and those runs are made again.") from None

    def save(self, name: str, batch: Json) -> None:
        write_atomically({self.folder / f"{name}.json": dumps({"format": FORMAT, **batch})})

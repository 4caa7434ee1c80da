"""Find what a class handed in: files, folders and zips, with Moodle's folder for each student."""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from exactstiff import limits
from exactstiff.errors import InputError, Place
from exactstiff.model.submissions import Class, Person, Submission, Upload, shortlist
from exactstiff.reading.files import read_bytes

# Each holds one student's answers.
STUDENT_FILES = (".toml",)
# Each holds one student's working. Of two with one name, the earlier in this list is the source of the later.
DOCUMENTS = (".tex", ".md", ".ipynb", ".docx", ".txt", ".html", ".pdf")
# The last three are refused with advice, since passing over them would lose a class.
CLASS_SHEETS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
# What `mark -o FOLDER` writes.
GRADEBOOK, CLASS_REPORT, FEEDBACK_FOLDER = "gradebook.csv", "class.html", "feedback"

# Moodle starts the name of a student's folder, or of each of their files, like this.
_MOODLE_NAME = re.compile(r"(?P<name>.*?)_(?P<participant>[0-9]+)_assignsubmission_")
_OF_MARKER = re.compile(r"\Areadme\Z|feedback", re.IGNORECASE)
_LITTER = re.compile(r"[.~].*|__MACOSX|Thumbs\.db|desktop\.ini", re.DOTALL)
_DAMAGED = "cannot be unpacked: the zip is damaged, or has a password"
# A zip that is not on disk is unpacked all at once.
_UNPACKED_IN_MEMORY_BYTES = 200_000_000


def read_upload(upload: Upload, most: int = limits.FILE_BYTES) -> bytes:
    """A zip's member is unpacked in memory, and no further than `most` bytes whatever size it declares."""
    if upload.fault:
        raise InputError(upload.fault, Place(str(upload)))
    if upload.content is not None:
        data = upload.content
    elif upload.member:
        with _opened_zip(Upload(upload.path), str(upload)) as archive:
            data = _unpacked(archive, upload.member, most)
    else:
        return read_bytes(upload.path, most)
    if len(data) > most:
        raise InputError(f"is larger than the limit of {most // 10**6} MB", Place(str(upload)))
    return data


def _unpacked(archive: zipfile.ZipFile, member: str, most: int) -> bytes:
    """Up to one byte more than `most`."""
    # The other methods unpack a whole block at once, however large it turns out to be.
    if archive.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("is packed by an unusual method; unpack the zip, and mark its folder")
    try:
        with archive.open(member) as file:
            return file.read(most + 1)
    except Exception:
        raise InputError(_DAMAGED) from None


def _with_content(upload: Upload, archive: zipfile.ZipFile) -> Upload:
    """So that a worker is sent one student's files, and not the whole zip. One damaged file costs only itself."""
    try:
        return upload._replace(content=_unpacked(archive, upload.member, limits.FILE_BYTES))
    except InputError as error:
        return upload._replace(fault=str(error))


@contextmanager
def _opened_zip(upload: Upload, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(upload.path if upload.content is None else BytesIO(upload.content)) as archive:
            yield archive
    except InputError as error:
        raise error.at(Place(name)) from None
    except FileNotFoundError:
        raise InputError("there is no such file", Place(name)) from None
    except Exception:
        # Damage and passwords fail in zipfile or in zlib, each with errors of its own.
        raise InputError(_DAMAGED, Place(name)) from None


class Collector:
    """Sorts the paths that it is given into class sheets and the files of single students."""

    def __init__(self, case_files: Collection[Path]) -> None:
        self.found = Class()
        self._items: list[Submission | Upload] = []
        self._seen = {os.path.realpath(path) for path in case_files}
        self._moodle_positions: dict[str, int] = {}

    def add(self, upload: Upload) -> None:
        """A file or a folder. A file that is named twice, or that belongs to the case, is not a student."""
        path, is_on_disk = upload.path, upload.content is None
        try:
            if is_on_disk and path.is_dir():
                self._add_folder(path)
            elif is_on_disk and not self._is_new(path):
                return
            elif upload.suffix == ".zip":
                self._add_zip(upload)
            else:
                self._add_file(upload, _moodle_person(path.parts[-2:]))
        except InputError as error:
            self.found.problems += error.at(Place(str(path))).problems

    def items(self) -> list[Submission | Upload]:
        """In the order met. An `Upload` is a class sheet, whose rows are still to be read."""
        names = Counter(item.student for item in self._items if isinstance(item, Submission))
        items = []
        for item in self._items:
            # Of ada/answers.toml and bo/answers.toml, it is the folders that name the students.
            if isinstance(item, Submission) and not item.person.account and names[item.student] > 1:
                item = replace(item, student=Path(item.file).parent.name or item.student)
            items.append(item)
        return items

    def _is_new(self, path: Path) -> bool:
        real = os.path.realpath(path)
        is_new = real not in self._seen
        self._seen.add(real)
        return is_new

    def _add_folder(self, folder: Path) -> None:
        """Folders and zips inside it may be old copies or other work, so only Moodle's are opened."""
        files: list[tuple[Upload, Person | None]] = []
        unopened: dict[str, None] = {}
        for path in _files_under(folder):
            parts = path.relative_to(folder).parts
            person = _moodle_person((folder.name, *parts))
            if not person and (len(parts) > 1 or path.suffix.lower() == ".zip"):
                unopened[parts[0]] = None
            elif self._is_new(path):
                files.append((Upload(path), person))
        if unopened:
            self.found.notes.append(f"In {folder}, not opened: {shortlist(unopened)}. Name them to have them marked.")
        self._add_files(folder, files)

    def _add_zip(self, packed: Upload) -> None:
        path, is_on_disk = packed.path, packed.content is None
        most = limits.UNPACKED_ZIP_BYTES if is_on_disk else _UNPACKED_IN_MEMORY_BYTES
        files = []
        with _opened_zip(packed, str(path)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            _require_few_enough(len(members))
            if sum(member.file_size for member in members) > most:
                raise InputError(f"unpacks to more than the limit of {most // 10**6} MB")
            for name in sorted({member.filename for member in members}):
                parts = [part for part in re.split(r"[/\\]", name) if part not in (".", "..")]
                if not any(map(_LITTER.fullmatch, parts)):
                    upload = Upload(path, name)
                    files.append((upload if is_on_disk else _with_content(upload, archive), _moodle_person(parts)))
        self.found.inputs.append(path)
        self._add_files(path, files)

    def _add_files(self, container: Path, files: Sequence[tuple[Upload, Person | None]]) -> None:
        others = []
        documents = _documents_of_students([upload for upload, person in files if not person])
        for upload, person in files:
            if person or _is_answers(upload) or upload in documents:
                self._add_file(upload, person)
            else:
                others.append(str(upload.name))
        if students := {person for _, person in files if person}:
            self.found.sources.append(f"{container}: Moodle's submissions, {len(students)} in all.")
        if others:
            self.found.notes.append(f"In {container}, passed over as no answer sheet: {shortlist(others)}.")

    def _add_file(self, upload: Upload, person: Person | None) -> None:
        if person is None and upload.suffix not in (*STUDENT_FILES, *DOCUMENTS):
            self._items.append(upload)
            return
        if not upload.member:
            self.found.inputs.append(upload.path)
        if person is None:
            self._items.append(Submission(str(upload), student=upload.name.stem, uploads=(upload,)))
            return
        position = self._moodle_positions.setdefault(person.moodle_participant, len(self._items))
        if position == len(self._items):
            details = (("Moodle participant", person.moodle_participant),)
            self._items.append(Submission(str(upload), student=person.name, details=details, person=person))
        earlier = self._items[position]
        assert isinstance(earlier, Submission)
        self._items[position] = replace(earlier, uploads=(*earlier.uploads, upload))


def _is_answers(upload: Upload) -> bool:
    return upload.suffix in (*STUDENT_FILES, *CLASS_SHEETS)


def _documents_of_students(uploads: Sequence[Upload]) -> set[Upload]:
    """One for each name that has no answer sheet. A lone document among answer sheets is the marker's own."""
    sheets = [upload for upload in uploads if _is_answers(upload) and str(upload.name) != GRADEBOOK]
    taken = {upload.name.stem for upload in sheets}
    by_name: dict[tuple[str, str], Upload] = {}
    for suffix in DOCUMENTS:
        for upload in uploads:
            if upload.suffix == suffix and upload.name.stem not in taken and not _OF_MARKER.search(upload.name.stem):
                by_name.setdefault((str(upload).removesuffix(str(upload.name)), upload.name.stem), upload)
    return set(by_name.values()) if len(by_name) > 1 or not sheets else set()


def _moodle_person(parts: Sequence[str]) -> Person | None:
    """From the outermost of a file's folders that Moodle named, since a student chooses the names further in."""
    for part in parts:
        if named := _MOODLE_NAME.match(part):
            return Person(name=named["name"], moodle_participant=named["participant"])
    return None


def _files_under(folder: Path) -> list[Path]:
    """Without hidden files, and without the reports of an earlier marking."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(error.filename)))

    found: list[Path] = []
    for parent, folders, files in os.walk(folder, onerror=refuse):
        reports = (CLASS_REPORT, FEEDBACK_FOLDER) if CLASS_REPORT in files and FEEDBACK_FOLDER in folders else ()
        folders[:] = [name for name in folders if not _LITTER.fullmatch(name) and name not in reports]
        found += [Path(parent, name) for name in files if not _LITTER.fullmatch(name) and name not in reports]
        _require_few_enough(len(found))
    return sorted(found)


def _require_few_enough(files: int) -> None:
    if files > limits.HANDED_IN_FILES:
        raise InputError(f"holds more than the limit of {limits.HANDED_IN_FILES} files")

"""Expected errors. Anything else that is raised is a bug."""


class MeterAssetsError(Exception):
    """A problem that the user can mend; shown without a traceback."""

    exit_status = 1


class UsageError(MeterAssetsError):
    """A wrong call, or settings or a registry that cannot be used."""

    exit_status = 2


class RejectedFileError(MeterAssetsError):
    """A file that cannot be read with certainty. Each problem names its row, where it has one."""

    def __init__(self, *problems: str) -> None:
        super().__init__("; ".join(problems))
        self.problems = problems

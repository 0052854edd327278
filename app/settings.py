"""Settings, read from SIMVERDICT_* environment variables. docs/operations.md describes each."""

import re
from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.cores import cores


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


Names = Annotated[list[str], NoDecode, BeforeValidator(_split)]

# Under one of these, a path that the proxy has stripped could not be told from one that it has not.
_OWN_PATHS = (
    "v1",
    "page",
    "docs",
    "health",
    "ready",
    "metrics",
    "openapi.json",
    "static-offline-docs",
)


def _sub_path(value: str) -> str:
    if not (path := value.strip("/")):
        return ""
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", step, re.ASCII) for step in path.split("/")):
        raise ValueError("give only a path, of letters, digits and -._~, such as /simverdict")
    if (first := path.partition("/")[0]) in _OWN_PATHS:
        raise ValueError(f"the service uses /{first} itself. Choose another, such as /simverdict")
    return f"/{path}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SIMVERDICT_", env_ignore_empty=True)

    database_url: str = Field(default="sqlite:///./simverdict.db", repr=False)
    database_connections: PositiveInt = 10
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    behind_proxy: bool = False
    allowed_hosts: Names = []
    cors_origins: Names = []
    root_path: Annotated[str, AfterValidator(_sub_path)] = ""

    processes: PositiveInt = Field(default_factory=cores)
    job_processes: NonNegativeInt = Field(default_factory=cores)
    takeover_seconds: Annotated[float, Field(ge=2)] = 8

    max_body_bytes: PositiveInt = 64 * 2**20
    max_values: PositiveInt = 2_000_000
    max_marginals: PositiveInt = 500
    max_systems: PositiveInt = 1_000
    max_runs: PositiveInt = 100_000
    max_comparisons: PositiveInt = 20_000
    max_generated_values: PositiveInt = 1_000_000
    max_lagged_variables: PositiveInt = 1_000
    max_columns: PositiveInt = 10_000
    max_cells: PositiveInt = 20_000_000
    max_nested_levels: PositiveInt = 32
    max_direct_seconds: PositiveFloat = 60
    max_job_seconds: PositiveFloat = 3_600
    max_wait_seconds: NonNegativeInt = 60
    max_job_attempts: PositiveInt = 10
    max_waiting_requests: NonNegativeInt = 16
    max_queued_jobs: PositiveInt = 1_000

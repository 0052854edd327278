"""Studies, and the analyses kept in them."""

from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import Session, load_only

from app.store import resources
from app.store.models import AnalysisRecord, DatasetRecord, DatasetUse, StudyRecord, StudyTag

_REPORT_ORDER = (AnalysisRecord.position.nulls_last(), AnalysisRecord.serial)


def describe(study: StudyRecord, *, name: str, description: str, tags: Sequence[str]) -> None:
    study.name, study.description = name, description
    study.search_text = f"{name}\n{description}".casefold()
    study.tag_rows = [StudyTag(position=i, tag=tag) for i, tag in enumerate(dict.fromkeys(tags))]


def matching(tags: Sequence[str], text: str | None) -> list[ColumnElement[bool]]:
    """Conditions for having every tag, and the text in the name or the description."""
    conditions: list[ColumnElement[bool]] = [
        StudyRecord.tag_rows.any(StudyTag.tag == tag) for tag in tags
    ]
    if text:
        conditions.append(StudyRecord.search_text.contains(text.casefold(), autoescape=True))
    return conditions


def keep(session: Session, record: AnalysisRecord, datasets: Collection[str]) -> None:
    """Looks again for the study and the datasets, which may have gone while the analysis ran."""
    if record.study_id is not None:
        resources.get(session, StudyRecord, record.study_id)
    for dataset in datasets:
        resources.get(session, DatasetRecord, dataset)
    session.add(record)
    session.flush()
    session.add_all(DatasetUse(analysis_id=record.id, dataset_id=dataset) for dataset in datasets)


def analyses_in(session: Session, study: str) -> Sequence[AnalysisRecord]:
    """In the order of its report."""
    query = select(AnalysisRecord).where(AnalysisRecord.study_id == study)
    return session.scalars(query.order_by(*_REPORT_ORDER)).all()


def move(session: Session, record: AnalysisRecord, position: int) -> None:
    """The others of its study make room, and are numbered from 0."""
    query = select(AnalysisRecord).where(AnalysisRecord.study_id == record.study_id)
    in_order = query.options(load_only(AnalysisRecord.position)).order_by(*_REPORT_ORDER)
    order = [each for each in session.scalars(in_order) if each is not record]
    order.insert(position, record)
    for place, each in enumerate(order):
        each.position = place


def uses_in(session: Session, study: str) -> dict[str, list[str]]:
    """The datasets of each analysis."""
    uses: dict[str, list[str]] = {}
    for use in session.scalars(_uses(study)):
        uses.setdefault(use.analysis_id, []).append(use.dataset_id)
    return uses


def datasets_in(session: Session, study: str) -> Sequence[DatasetRecord]:
    """Those that the study's analyses use."""
    used = _uses(study).with_only_columns(DatasetUse.dataset_id)
    query = select(DatasetRecord).where(DatasetRecord.id.in_(used))
    return session.scalars(query.order_by(DatasetRecord.serial)).all()


def _uses(study: str) -> Select[DatasetUse]:
    return select(DatasetUse).join(AnalysisRecord).where(AnalysisRecord.study_id == study)

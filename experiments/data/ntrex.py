"""NTREX-128: news sentences in English and their translations, a view per language."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from jofc.dissimilarity import lsi_cosine

from ..settings import Count
from ..tasks import Cost, Task
from .dataset import Array, ViewData, save_dataset
from .downloads import Remote, downloaded

_FOLDER = "MicrosoftTranslator/NTREX/8561f6a622db9edad1217683e5c83daefd8bb2bf/NTREX-128"
_FILES = {
    "English": ("src.eng", "389e8f5796c66db4f646dfad33e1ec622d74767af5ef112b42a1f2cd814df3cc"),
    "French": ("ref.fra", "1dd80d337f6a75c6ed579a95f09ca9b85d87d6e488d0a428c5f89cca99553136"),
    "German": ("ref.deu", "259d7406a07b63e6b5b9c4a22fb76b85e2578a3fa0a4e541a50f4f7348e5c1b2"),
    "Russian": ("ref.rus", "a7e3601298b0368659a5c006c52809cf6792e02eb94bde9b9693333278d85732"),
}
Language = Literal["English", "French", "German", "Russian"]


class Data(ViewData):
    languages: Annotated[list[Language], Field(min_length=1)]
    lsi_components: Count

    @property
    def description(self) -> str:
        return (
            f"Real data: 1,997 news sentences of NTREX-128 ({', '.join(self.languages)}), by the "
            "LSI-cosine of character 3- and 4-grams within each language."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 1997, len(self.languages)

    def task(self, seed: int) -> Task:
        sources = [remote(language).task() for language in self.languages]
        return Task("generate", generate, cost=Cost(5, 300), data=self, sources=sources)


def remote(language: str) -> Remote:
    code, checksum = _FILES[language]
    file = f"newstest2019-{code}.txt"
    return Remote(f"ntrex/{file}", f"{_FOLDER}/{file}", checksum)


def generate(out: Path, data: Data, sources: list[Path]) -> dict[str, Any]:
    from sklearn.feature_extraction.text import CountVectorizer

    views: dict[str, Array] = {}
    for language, source in zip(data.languages, sources, strict=True):
        # Not splitlines(), which also splits at separators inside a sentence.
        sentences = downloaded(source).read_text(encoding="utf-8").rstrip("\n").split("\n")
        grams = CountVectorizer(analyzer="char_wb", ngram_range=(3, 4), min_df=2)
        views[language] = lsi_cosine(grams.fit_transform(sentences), data.lsi_components)
    return save_dataset(out, views)

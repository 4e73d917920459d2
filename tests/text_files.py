"""Writes small PDF and Word files, and shows what is read from a file."""

import io
import zipfile
from pathlib import Path

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally

INPUTS = Path(__file__).parent / "inputs"
_NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


def seen(folder, name, data):
    """Each block, after "#" for each level of a heading or "-" for an item, and what is skipped."""
    (path := folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    [document] = gp.read(path, tally=(tally := Tally()))
    marks = ("-" if one.kind == "item" else "#" * one.level for one in document.blocks)
    texts = (document.text[one.start : one.end] for one in document.blocks)
    blocks = [f"{mark} {text}".strip() for mark, text in zip(marks, texts, strict=True)]
    return blocks, dict(+tally.counts["skipped"])


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def docx(body, **others):
    parts = {"document": f"<w:body>{body}</w:body>", **others}
    files = {f"word/{n}.xml": f"<w:{n} {_NAMESPACE}>{xml}</w:{n}>" for n, xml in parts.items()}
    return zipped({"[Content_Types].xml": "<Types/>", **files})


def lines(text, top=700, left=72, size=10, font="R"):
    """Draws each line 1.2 sizes below the last, in the regular font or in the bold one, "B"."""
    return "".join(
        f"BT /{font} {size} Tf {left} {top - 1.2 * size * at} Td ({line}) Tj ET\n"
        for at, line in enumerate(text.split("\n"))
    )


def pdf(*pages, trailer=""):
    font = "<</Type/Font/Subtype/Type1/BaseFont/{}/Encoding/WinAnsiEncoding>>".format
    fonts = f"/Resources<</Font<</R {font('Helvetica')}/B {font('Helvetica-Bold')}>>>>"
    kids = " ".join(f"{3 + 2 * at} 0 R" for at in range(len(pages)))
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for page in pages:
        contents = f"/Contents {len(objects) + 2} 0 R"
        objects.append(f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]{fonts}{contents}>>")
        objects.append(f"<</Length {len(page)}>>\nstream\n{page}\nendstream")
    text, index = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, one in enumerate(objects, 1):
        index += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{one}\nendobj\n"
    end = (
        f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{len(text)}\n%%EOF"
    )
    return (text + index + end).encode("cp1252")

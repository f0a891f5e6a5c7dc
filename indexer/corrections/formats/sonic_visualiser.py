"""Reading a layer of instants, values or regions in Sonic Visualiser's own format, svl."""

from xml.etree import ElementTree

from indexer.corrections.formats import limits
from indexer.corrections.formats.marks import DEFAULT_LABELS, LabelError, Mark


def read_layer(text: str) -> list[Mark]:
    limits.check_xml(text)
    try:
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise LabelError(f"it is not valid XML: {error}") from None
    layers = [dataset for dataset in root.iter("dataset") if dataset.find("point") is not None]
    if root.tag != "sv":
        raise LabelError("it is XML, but not a layer from Sonic Visualiser")
    if len(layers) != 1:
        raise LabelError(f"it has {len(layers)} layers with labels; export exactly one")
    rates = {model.get("dataset"): model.get("sampleRate", "") for model in root.iter("model")}
    rate = rates.get(layers[0].get("id"), "")
    return [_mark(point, rate, n) for n, point in enumerate(layers[0].iter("point"), 1)]


def _mark(point: ElementTree.Element, rate: str, number: int) -> Mark:
    try:
        start = float(point.get("frame", "")) / float(rate)
        end = start + float(point.get("duration", 0)) / float(rate)
    except (ValueError, ZeroDivisionError):
        raise LabelError(f"point {number}: it needs a frame, and its layer a sample rate") from None
    label = point.get("label", "").strip()
    is_default = label in ("", *DEFAULT_LABELS)
    return Mark(start, end, point.get("value", "") if is_default else label, f"point {number}")

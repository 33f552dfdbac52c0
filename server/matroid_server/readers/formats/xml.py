"""Walking an XML file in order, with no entity resolved and nothing fetched."""

import io
import re
from collections.abc import Callable, Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit, unreadable
from matroid_server.readers.source import Source


def has_root(name: str) -> Callable[[Source], object]:
    root = re.compile(rf"<(\w+:)?{name}[\s>]")
    return lambda source: source.head.lstrip().startswith("<") and root.search(source.head)


def elements(source: Source, tags: Collection[str], root: str) -> Iterator[Element]:
    """Each element with one of `tags`, once it is complete. Tags lose their namespaces."""
    check_limit("the number of tags", source.text.count("<"), limits.MAX_BRACKETS)
    text = source.text.lstrip()
    if text.startswith("<?xml"):  # It may name an encoding that the text is no longer in.
        text = text.partition("?>")[2]
    try:
        for _, element in iterparse(io.StringIO(text)):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()
    except DefusedXmlException:
        raise unreadable("the XML declares entities, which are not resolved here") from None
    except ParseError as error:
        raise unreadable(f"the XML is broken or cut off: {error}") from None
    if element.tag != root:
        raise unreadable(f"the XML's outermost element is not <{root}>")

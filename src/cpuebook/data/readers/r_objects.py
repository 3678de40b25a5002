"""R's serialized objects, parsed by rdata with what it lacks for a whole workspace."""

import struct
import sys
import warnings
from collections import defaultdict
from typing import Any

from rdata import parser
from rdata.parser import RObject, RObjectType
from rdata.parser._parser import BYTECODE_SPECIAL_SET, DEFAULT_ALTREP_MAP, parse_r_object_info, wrap_constructor
from rdata.parser._xdr import ParserXDR

_TYPE_AND_ATTRIBUTES = 0x2FF
_HAS_ATTRIBUTES = 0x200
_WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 247, 248, 250, 252
_BYTE_CODE = {kind.value for kind in BYTECODE_SPECIAL_SET}
_DEEPEST = 20_000


def _nothing() -> RObject:
    return RObject(parse_r_object_info(RObjectType.NILVALUE.value), None, None)


class _Parser(ParserXDR):
    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[RObject]:
        """rdata makes objects for every cell of a text column, which takes 40 s for a million. These are shared."""
        items, strings, read = [], {}, self.file.read
        for _ in range(self.parse_int()):
            head = read(8)
            flags, length = struct.unpack(">ii", head.ljust(8))
            if flags & _TYPE_AND_ATTRIBUTES != RObjectType.CHAR.value:
                self.file.seek(-len(head), 1)
                items.append(self.parse_R_object(reference_list, bytecode_rep_list))
                continue
            key = flags, None if length < 0 else read(length)
            if key not in strings:
                strings[key] = RObject(parse_r_object_info(flags), key[1], None)
            items.append(strings[key])
        return items

    def parse_int(self) -> int:
        return struct.unpack(">i", self.file.read(4))[0]

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        """Passes over the types that rdata refuses. None of them holds a table's values."""
        references = [] if reference_list is None else reference_list
        if info_int in _BYTE_CODE:
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        flags = self.parse_int()
        kind = flags & 0xFF
        if kind not in (_WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
            self.file.seek(-4, 1)
            # Byte code inside a constant of other byte code has its own list of repeats.
            return super().parse_R_object(references)
        if kind == _RAW:
            self.file.seek(max(self.parse_int(), 0), 1)
        if kind in (_PERSISTENT, _PACKAGE):
            self.parse_int()
            self._parse_vector_value(references)
        if kind in (_PERSISTENT, _PACKAGE, _WEAK_REFERENCE):
            references.append(_nothing())
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return _nothing()


def parse(content: bytes) -> parser.RData:
    body = content.removeprefix(b"RDX2\n").removeprefix(b"RDX3\n")
    compact: Any = defaultdict(lambda: lambda _: (_nothing().info, None), DEFAULT_ALTREP_MAP)
    compact[b"wrap_list"] = wrap_constructor
    depth = sys.getrecursionlimit()
    # rdata goes a level deeper for each object of a workspace.
    sys.setrecursionlimit(max(depth, _DEEPEST))
    try:
        with warnings.catch_warnings(action="ignore"):
            if not body.startswith(b"X\n"):
                return parser.parse_data(content, altrep_constructor_dict=compact)
            return _Parser(memoryview(body)[2:], expand_altrep=True, altrep_constructor_dict=compact).parse_all()
    finally:
        sys.setrecursionlimit(depth)


def tagged(pairs: RObject | None) -> dict[bytes, RObject]:
    """The members of a workspace, or an object's attributes."""
    members = {}
    while pairs is not None and pairs.info.type is RObjectType.LIST:
        if pairs.tag is not None:
            members[(pairs.tag.referenced_object or pairs.tag).value.value] = pairs.value[0]
        pairs = pairs.value[1]
    return members

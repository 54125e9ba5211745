"""All that is held on a bed, as JSON Lines."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from google.protobuf.json_format import MessageToDict

from bedside_proto.v1 import epoch_pb2
from bedside_services.store.beds.addresses import Address, Channel, route_from
from bedside_services.store.beds.rows import bed_rows
from bedside_services.store.postgres.database import Database

FORMAT = 1

_PIECE_CHARACTERS = 200_000  # well under a message's 4 MB


def export_pieces(
    database: Database, bed_id: str, now: datetime, *, secrets: bool = True
) -> Iterator[str]:
    """Without `secrets`, addresses are as pages show them: one may hold the operator's token."""
    piece = [_line("export", {"format": FORMAT, "bed_id": bed_id, "at": now.isoformat()})]
    size = rows = 0
    with database.transaction() as conn:
        for table, row in bed_rows(conn, bed_id):
            if table == "epochs":
                message = epoch_pb2.Epoch.FromString(bytes.fromhex(row["message"][2:]))
                row["message"] = MessageToDict(message, preserving_proto_field_name=True)
            piece.append(_line(table, row if secrets else _without_secrets(row)))
            size, rows = size + len(piece[-1]), rows + 1
            if size > _PIECE_CHARACTERS:
                with conn.kept_open():  # its reader may be slow
                    yield "".join(piece)
                piece, size = [], 0
    yield "".join([*piece, _line("end", {"rows": rows})])


def _without_secrets(row: dict[str, Any]) -> dict[str, Any]:
    if "route" in row:
        row["route"] = [[address.channel, address.shown] for address in route_from(row["route"])]
    if "channel" in row and "address" in row:
        row["address"] = Address(Channel(row["channel"]), row["address"]).shown
    return row


def _line(kind: str, data: dict[str, Any]) -> str:
    return json.dumps({"kind": kind, "data": data}) + "\n"

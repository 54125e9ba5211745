"""`FleetService` over gRPC."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from datetime import timedelta

import grpc
import psycopg

from bedside_proto.errors import InputError
from bedside_proto.v1 import fleet_pb2 as pb
from bedside_proto.v1.fleet_pb2_grpc import FleetServiceServicer
from bedside_services.control.authorization import Call, OperatorServicer, operator_rpc
from bedside_services.rules.changes import changed_rules, settings_of
from bedside_services.runtime.rpc import Refused, rpc
from bedside_services.store.alerts.deliveries import Purpose, find_deliveries, queue_trial
from bedside_services.store.beds import changes as bed_changes
from bedside_services.store.beds import contacts
from bedside_services.store.beds.addresses import Address, parse_address
from bedside_services.store.beds.export import export_pieces
from bedside_services.store.beds.records import Bed, add_bed, find_bed, issue_token
from bedside_services.store.users.audit import list_entries

_Context = grpc.ServicerContext

_PAGE = 1000
_MAX_GRACE = timedelta(days=30)
_CHANGEABLE = ("name", "time_zone", "emergency_number", "waveform_opt_in", "away_until")
_EMERGENCY_NUMBER = re.compile(r"\+?[0-9][0-9 -]{0,18}[0-9]")


class FleetServicer(OperatorServicer, FleetServiceServicer):
    @operator_rpc
    def AddBed(self, request: pb.AddBedRequest, call: Call) -> pb.AddBedResponse:
        given = request.bed
        bed = Bed(
            id=given.id,
            name=given.name or given.id,
            time_zone=given.time_zone or "UTC",
            emergency_number=_emergency_number(given.emergency_number),
            waveform_opt_in=given.waveform_opt_in,
            simulated=given.simulated,
        )
        if find_bed(call.conn, bed.id):
            raise Refused(
                grpc.StatusCode.ALREADY_EXISTS,
                f"There is already a bed {bed.id!r}. Choose another id, or rotate its token.",
            )
        add_bed(call.conn, bed, call.now)
        token = issue_token(call.conn, bed.id, call.now)
        call.audit("bed add", bed_id=bed.id)
        return pb.AddBedResponse(bed=_beds(call, [bed])[0], token=token)

    @operator_rpc
    def GetBed(self, request: pb.GetBedRequest, call: Call) -> pb.GetBedResponse:
        return pb.GetBedResponse(bed=_beds(call, [call.bed(request.bed_id)])[0])

    @operator_rpc
    def ListBeds(self, request: pb.ListBedsRequest, call: Call) -> pb.ListBedsResponse:
        page = bed_changes.list_beds(call.conn, after=request.after, limit=_PAGE)
        return pb.ListBedsResponse(beds=_beds(call, page))

    @operator_rpc
    def UpdateBed(self, request: pb.UpdateBedRequest, call: Call) -> pb.UpdateBedResponse:
        changes = {f.name: value for f, value in request.ListFields() if f.name in _CHANGEABLE}
        if not changes:
            raise InputError("Nothing was given to change.")
        if "emergency_number" in changes:
            changes["emergency_number"] = _emergency_number(request.emergency_number)
        bed = call.bed(request.bed_id, to_change=True)
        if "away_until" in changes:
            changes["away_until"] = bed_changes.parse_away(request.away_until, bed, call.now)
        bed = replace(bed, **changes)
        bed_changes.save_bed(call.conn, bed)
        call.audit("bed set", ", ".join(changes), bed_id=bed.id)
        return pb.UpdateBedResponse(bed=_beds(call, [bed])[0])

    @operator_rpc
    def RotateToken(self, request: pb.RotateTokenRequest, call: Call) -> pb.RotateTokenResponse:
        bed, grace = call.bed(request.bed_id, to_change=True), timedelta(0, request.grace_s)
        if grace > _MAX_GRACE:
            raise InputError(f"An old token can go on for {_MAX_GRACE.days} days at most.")
        if grace:
            bed_changes.expire_tokens(call.conn, bed.id, call.now + grace)
        else:
            bed_changes.delete_tokens(call.conn, bed.id)
        call.audit("bed rotate", f"{request.grace_s} s of grace", bed_id=bed.id)
        return pb.RotateTokenResponse(token=issue_token(call.conn, bed.id, call.now))

    @operator_rpc
    def RevokeTokens(self, request: pb.RevokeTokensRequest, call: Call) -> pb.RevokeTokensResponse:
        bed = call.bed(request.bed_id, to_change=True)
        bed_changes.delete_tokens(call.conn, bed.id)
        call.audit("bed revoke", bed_id=bed.id)
        return pb.RevokeTokensResponse()

    @operator_rpc
    def UpdateRules(self, request: pb.UpdateRulesRequest, call: Call) -> pb.UpdateRulesResponse:
        bed = call.bed(request.bed_id, to_change=True)
        if names := sorted({*request.values, *request.resets}):
            bed = replace(bed, rules=changed_rules(bed.rules, request.values, request.resets))
            bed_changes.save_bed(call.conn, bed)
            call.audit("bed rules", ", ".join(names), bed_id=bed.id)
        defaults = settings_of({})
        return pb.UpdateRulesResponse(
            settings=[
                pb.UpdateRulesResponse.Setting(name=name, value=value, default_value=defaults[name])
                for name, value in settings_of(bed.rules).items()
            ]
        )

    @rpc
    def ExportBed(
        self, request: pb.ExportBedRequest, context: _Context
    ) -> Iterator[pb.ExportBedResponse]:
        with self.enter(context) as call:
            call.audit("bed export", bed_id=call.bed(request.bed_id).id)

        def stream() -> Iterator[pb.ExportBedResponse]:
            try:
                for piece in export_pieces(self._database, request.bed_id, call.now):
                    yield pb.ExportBedResponse(json_lines=piece)
            except psycopg.OperationalError:
                context.abort(grpc.StatusCode.UNAVAILABLE, "The database went away. Try again.")

        return stream()

    @operator_rpc
    def EraseBed(self, request: pb.EraseBedRequest, call: Call) -> pb.EraseBedResponse:
        bed_changes.erase_bed(call.conn, call.bed(request.bed_id).id, call.now)
        return pb.EraseBedResponse(audit_id=call.audit("bed erase"))

    @operator_rpc
    def AddContact(self, request: pb.AddContactRequest, call: Call) -> pb.AddContactResponse:
        bed, given = call.bed(request.bed_id, to_change=True), request.contact
        if any(c.name == given.name.strip() for c in contacts.list_contacts(call.conn, bed.id)):
            raise Refused(
                grpc.StatusCode.ALREADY_EXISTS,
                f"Bed {bed.id} already has a contact {given.name!r}. Edit that one.",
            )
        route = [parse_address(address.channel, address.target) for address in given.addresses]
        level = given.level or None
        contact = contacts.add_contact(call.conn, bed.id, given.name, route, level=level)
        call.audit("contact add", f"contact {contact.id}", bed_id=bed.id)
        return pb.AddContactResponse(contact=_contact(contact))

    @operator_rpc
    def ListContacts(self, request: pb.ListContactsRequest, call: Call) -> pb.ListContactsResponse:
        found = contacts.list_contacts(call.conn, call.bed(request.bed_id).id)
        return pb.ListContactsResponse(contacts=map(_contact, found))

    @operator_rpc
    def UpdateContact(
        self, request: pb.UpdateContactRequest, call: Call
    ) -> pb.UpdateContactResponse:
        contact, given = _find_contact(call, request.bed_id, request.name), request.changes
        if not given.ListFields():
            raise InputError("Nothing was given to change.")
        route = [parse_address(address.channel, address.target) for address in given.addresses]
        contact = contacts.edit_contact(
            call.conn,
            contact,
            name=given.name or None,
            route=route or None,
            level=given.level or None,
        )
        call.audit("contact edit", f"contact {contact.id}", bed_id=contact.bed_id)
        return pb.UpdateContactResponse(contact=_contact(contact))

    @operator_rpc
    def RemoveContact(
        self, request: pb.RemoveContactRequest, call: Call
    ) -> pb.RemoveContactResponse:
        contact = _find_contact(call, request.bed_id, request.name)
        contacts.remove_contact(call.conn, contact.bed_id, contact.name)
        call.audit("contact remove", f"contact {contact.id}", bed_id=contact.bed_id)
        return pb.RemoveContactResponse()

    @operator_rpc
    def SendTrials(self, request: pb.SendTrialsRequest, call: Call) -> pb.SendTrialsResponse:
        contact = _find_contact(call, request.bed_id, request.name)
        call.audit("contact test", f"contact {contact.id}", bed_id=contact.bed_id)
        ids = queue_trial(call.conn, contact.bed_id, contact.name, call.now)
        return pb.SendTrialsResponse(ids=ids)

    @operator_rpc
    def GetTrials(self, request: pb.GetTrialsRequest, call: Call) -> pb.GetTrialsResponse:
        deliveries = find_deliveries(call.conn, request.ids[:_PAGE])
        return pb.GetTrialsResponse(
            trials=[
                pb.GetTrialsResponse.Trial(
                    address=_address(delivery.address),
                    state=delivery.state,
                    detail=delivery.attempts[-1].detail if delivery.attempts else "",
                )
                for delivery in deliveries
                if delivery.purpose == Purpose.TRIAL
            ]
        )

    @operator_rpc
    def ListAudit(self, request: pb.ListAuditRequest, call: Call) -> pb.ListAuditResponse:
        entries = list_entries(
            call.conn,
            bed_id=call.bed(request.bed_id).id if request.bed_id else None,
            before=request.before or None,
            limit=min(request.limit or _PAGE, _PAGE),
        )
        return pb.ListAuditResponse(
            entries=[pb.ListAuditResponse.Entry(**asdict(entry)) for entry in entries]
        )


def _emergency_number(given: str) -> str | None:
    if given and not _EMERGENCY_NUMBER.fullmatch(given):
        raise InputError(f"The emergency number must be digits, as in 112, not {given[:40]!r}.")
    return given or None


def _find_contact(call: Call, bed_id: str, name: str) -> contacts.Contact:
    try:
        return contacts.get_contact(call.conn, call.bed(bed_id, to_change=True).id, name)
    except InputError as error:
        raise Refused(grpc.StatusCode.NOT_FOUND, str(error)[:1000]) from None


def _beds(call: Call, beds: Sequence[Bed]) -> list[pb.Bed]:
    tokens = bed_changes.count_tokens(call.conn, [bed.id for bed in beds], call.now)
    shown = set(pb.Bed.DESCRIPTOR.fields_by_name) - {"tokens", "away_until"}
    return [
        pb.Bed(
            **{name: getattr(bed, name) for name in shown},
            tokens=tokens.get(bed.id, 0),
            away_until=str(bed.away_until or ""),
        )
        for bed in beds
    ]


def _contact(contact: contacts.Contact) -> pb.Contact:
    return pb.Contact(
        name=contact.name, level=contact.level, addresses=map(_address, contact.route)
    )


def _address(address: Address) -> pb.Address:
    return pb.Address(channel=address.channel, target=address.shown)

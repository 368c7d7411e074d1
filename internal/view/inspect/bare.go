package inspect

import (
	"net/netip"

	"uplens/internal/input/aal2"
	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

var (
	erf      = Fields.Protocol("erf", "Extensible Record Format")
	erfFixed = fixedHeader(65, erf.Uint("erf.types.type", "Type", 7), erf.Hex("erf.flags", "Flags", 8), erf.Uint("erf.rlen", "Record length", 16),
		erf.Uint("erf.lctr", "Loss counter", 16), erf.Uint("erf.wlen", "Wire length", 16))

	exported     = Fields.Protocol("exported_pdu", "Exported PDU")
	exportedTags = exported.Of(field.Bytes, "exported_pdu.tags", "Tags")

	atm    = Fields.Protocol("atm", "ATM")
	atmVPI = atm.Uint("atm.vpi", "VPI", 0)
	atmVCI = atm.Uint("atm.vci", "VCI", 0)
	atmCID = atm.Uint("atm.cid", "CID", 0)
)

// assemble takes the PDUs that a packet without a datagram completes, if any is of a stream.
func (r *Reader) assemble(b *unwrap.Bare) Content {
	content := Skipped
	units := r.assembler.Add(b)
	r.Cells = append(r.Cells, r.assembler.VCs()...)
	for i := range units {
		unit := &units[i]
		if unit.Fault != aal2.NoFault {
			continue
		}
		f := r.Guide.flows[direction{unit.Src, unit.Dst}]
		u := PDU{Stream: r.Guide.stream(f, r.Number, nil), HasHeader: true, Bare: true, Payload: unit.Data, Size: unit.Length, end: len(unit.Data)}
		if u.Stream != nil {
			u.Decoding, _ = u.Stream.DecodingAt(r.Number, 0, true)
			if content == Skipped {
				r.Datagram = unwrap.Datagram{Src: u.Stream.Src, Dst: u.Stream.Dst}
			}
			content = Bare
		}
		r.PDUs = append(r.PDUs, u)
	}
	if content == Skipped {
		r.PDUs = r.PDUs[:0]
	}
	return content
}

// bareFields adds a PDU that has no RTP header. It may have come in several cells, so it has a buffer of its own.
func (r *Reader) bareFields(i int) {
	u := &r.PDUs[i]
	c := r.builder.buffer("Iu UP PDU", u.Payload)
	c.pdu = i + 1
	first := len(c.Nodes)
	if u.Stream != nil {
		c.channel(u.Stream.Src)
	}
	c.carried(c, u)
	r.verdicts(first, i, u)
}

func (c *cursor) channel(end netip.AddrPort) {
	vc, ok := circuit.VCOf(end.Addr())
	if !ok {
		return
	}
	node := c.open(atm)
	if vc.VPI != circuit.Omitted {
		c.number(atmVPI, int64(vc.VPI))
	}
	if vc.VCI != circuit.Omitted {
		c.number(atmVCI, int64(vc.VCI))
	}
	c.number(atmCID, int64(end.Port()))
	c.close(node)
}

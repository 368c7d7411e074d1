package unwrap

import "uplens/internal/input/capture"

// The types of ERF record that are read.
const (
	erfHDLC         = 1
	erfEthernet     = 2
	erfCell         = 3
	erfChannelCell  = 7
	erfColour       = 11
	erfChannelAAL2  = 12
	erfStreamColour = 16
	erfAAL2         = 18
	erfHashColour   = 20
	erfIPv4         = 22
	erfIPv6         = 23
)

const (
	erfPort, erfLinkError = 0x03, 0x10
	erfConnection         = 0x3ff
	erfExtensionLen       = 8
)

var erfSubheaders = [128]uint8{
	erfEthernet: 2, erfColour: 2, erfStreamColour: 2, erfHashColour: 2, erfChannelCell: 4, erfChannelAAL2: 4, erfAAL2: 4,
}

// erf reads a record of Endace's Extensible Record Format.
func (d *Decoder) erf(s span, out *Datagram) Skip {
	size := capture.ERFHeaderLen
	if len(s.b) < size {
		return s.lacks(size)
	}
	for more := s.b[8] >= 0x80; more; size += erfExtensionLen {
		if len(s.b) <= size {
			return s.lacks(size + 1)
		}
		more = s.b[size] >= 0x80
	}
	kind, flags := s.b[8]&0x7f, s.b[9]
	rest, skip := d.pass(KindERF, s, size+int(erfSubheaders[kind]))
	if skip != Kept {
		return skip
	}
	rest = rest.sized(int(be16(s.b[14:])))
	d.site.Interface = d.site.Interface<<2 | uint16(flags&erfPort)
	switch kind {
	case erfEthernet, erfColour, erfStreamColour, erfHashColour:
		return d.ethernet(rest, out)
	case erfIPv4, erfIPv6:
		return d.ip(rest, out)
	case erfHDLC:
		return d.serial(rest, out)
	case erfCell, erfChannelCell, erfAAL2, erfChannelAAL2:
		return d.erfATM(s.b, s.b[size:], rest)
	}
	return UnsupportedBearer
}

func (d *Decoder) erfATM(header, subheader []byte, s span) Skip {
	const cellHeaderLen = 4
	if len(s.b) < cellHeaderLen {
		return s.lacks(cellHeaderLen)
	}
	kind, flags := header[8]&0x7f, header[9]
	direction, number := "port", uint32(flags&erfPort)
	if kind == erfChannelCell || kind == erfChannelAAL2 {
		direction, number = "conn", be32(subheader)&erfConnection
	}
	b := d.setBare(Cells, s.sized(CellLen), direction)
	b.number(number)
	b.Flawed, b.AfterDrop = flags&erfLinkError != 0, capture.ERFLost(header) > 0
	if kind == erfCell || kind == erfChannelCell {
		return UnsupportedBearer
	}
	b.Form, b.VC, b.Data, b.Length = AAL2PDU, VCOf(s.b), s.b[cellHeaderLen:], s.wire-cellHeaderLen
	if kind == erfAAL2 {
		b.CID, b.Flawed = subheader[3], b.Flawed || be32(subheader)&0x10000 != 0
	} else {
		b.CID, b.Flawed = subheader[0], b.Flawed || be32(subheader)&0xc00000 != 0
	}
	return UnsupportedBearer
}

package dissect

import (
	"cmp"
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// RFCFault is a data PDU's disagreement with the RFCI table.
type RFCFault uint8

// The faults.
const (
	RFCFits    RFCFault = iota
	RFCUnknown          // the table lacks the RFCI
	RFCLength           // the payload is too short or too long for the RFCI
	RFCNoSize           // without a table: the length is that of no frame of the codec
)

// Defects after which a payload's frames prove nothing.
const fatalDefects = layers.DefectShort | layers.DefectLong | layers.DefectReservedType |
	layers.DefectHeaderCRC | layers.DefectPayloadCRC | layers.DefectSignature

// Payload is a decoded RTP payload. It is meant to be reused, and aliases its input.
type Payload struct {
	// Frames is empty for an event, a control PDU and an Unreadable payload.
	Frames []Frame
	// Defects are those of the layer that holds the frames, less what snapping explains.
	Defects  layers.Defects
	RFCFault RFCFault
	// Unreadable is set where damage or snapping hides what the payload carries.
	Unreadable bool
	Snapped    bool
	// REDDamaged is set where RFC 2198 block lengths overrun the payload.
	REDDamaged bool

	// The layers that the format uses hold the details; the others are stale.
	AMR   layers.AMR
	EVS   layers.EVS // under Iu framing, only its CMR
	IuUP  layers.IuUP
	GSM   layers.GSM
	RED   layers.RED
	Event layers.TelephoneEvent
	Osmux layers.Osmux

	params Params // of the last Decode
}

// Decode reads a payload that had size octets on the wire, of which data was captured.
// Under RED the frames are those of the primary block. Under Iu framing without a table,
// a PDU's length gives its frame type.
func (p *Payload) Decode(params Params, table *RFCSet, data []byte, size int) {
	p.Frames, p.Defects, p.RFCFault = p.Frames[:0], 0, RFCFits
	p.Unreadable, p.Snapped, p.REDDamaged = false, size > len(data), false
	p.params = params
	format := params.Format
	if format == RED {
		if data, size = p.decodeRED(data, size); p.Unreadable {
			return
		}
		format = p.params.Block
	}
	if format < formatCount && specs[format].decode != nil {
		specs[format].decode(p, &specs[format], table, data, size)
	}
	if p.Unreadable = p.Unreadable || p.Defects.Has(fatalDefects) || p.RFCFault != RFCFits; p.Unreadable {
		p.Frames = p.Frames[:0]
	}
}

// Request returns the highest mode that the CMR of an RTP payload asks for, and whose mode that is.
// Without a request it returns CodecNone and FrameTypeNoData.
func (p *Payload) Request() (layers.Codec, layers.FrameType) {
	if read := specs[p.params.Carried()].request; read != nil && !p.Unreadable && len(p.Frames) > 0 {
		return read(p)
	}
	return layers.CodecNone, layers.FrameTypeNoData
}

func amrRequest(p *Payload) (layers.Codec, layers.FrameType) {
	if p.AMR.CMR == layers.FrameTypeNoData {
		return layers.CodecNone, p.AMR.CMR
	}
	return p.AMR.Packing.Codec(), p.AMR.CMR
}

// decoder adds a payload's frames and defects to p, which Decode has emptied.
type decoder func(p *Payload, s *spec, table *RFCSet, data []byte, size int)

// decodeOctets takes a whole payload for one frame.
func decodeOctets(p *Payload, s *spec, _ *RFCSet, data []byte, size int) {
	p.Frames = append(p.Frames, Frame{})
	f := &p.Frames[0]
	f.Codec, f.Kind, f.Ticks = s.codec, s.kind, int32(size)*s.ticks
	f.Bits.Data, f.Bits.Len = data, 8*len(data)
}

func decodeEvent(p *Payload, _ *spec, _ *RFCSet, data []byte, _ int) {
	p.Unreadable = p.Event.DecodeFromBytes(data, nil) != nil
	p.Defects = p.unsnapped(p.Event.Defects)
}

// unsnapped drops the defects that a snap length causes.
func (p *Payload) unsnapped(d layers.Defects) layers.Defects {
	if p.Snapped {
		return d &^ (layers.DefectShort | layers.DefectPayloadCRC)
	}
	return d
}

// checkSize compares the size that a header calls for with the size on the wire.
func (p *Payload) checkSize(want, size int) {
	if size < want {
		p.Defects |= layers.DefectShort
	} else if size > want {
		p.Defects |= layers.DefectLong
	}
}

func (p *Payload) decodeRED(data []byte, size int) (primary []byte, primarySize int) {
	if p.RED.DecodeFromBytes(data, nil) != nil || p.RED.HeaderLen == 0 {
		p.Unreadable, p.REDDamaged = true, !p.Snapped
		return nil, 0
	}
	size -= p.RED.HeaderLen
	last := len(p.RED.Blocks) - 1
	for _, block := range p.RED.Blocks[:last] {
		size -= block.Length
	}
	p.RED.Blocks[last].Length = max(size, 0)
	p.Unreadable, p.REDDamaged = size < 0, size < 0
	return p.RED.Payload, size
}

func decodeAMR(p *Payload, s *spec, _ *RFCSet, data []byte, size int) {
	a := &p.AMR
	a.Packing = layers.AMRPacking{}
	a.Packing.Wideband, a.Packing.OctetAligned = s.codec == layers.CodecAMRWB, s.framing == octetAligned
	if a.Packing.OctetAligned {
		a.Packing.CRC, a.Packing.RobustSorting, a.Packing.Interleaving = p.params.CRC, p.params.RobustSorting, p.params.Interleaving
	}
	p.Unreadable = a.DecodeFromBytes(data, nil) != nil || a.Size == 0
	p.Defects = p.unsnapped(a.Defects)
	if p.Snapped && a.Size != 0 {
		p.checkSize(a.Size, size)
	}
	ticks, sid := s.ticks, s.codec.SID()
	frames := slices.Grow(p.Frames, len(a.Frames))[:len(a.Frames)]
	p.Frames = frames
	for i := range frames {
		from, f := &a.Frames[i], &frames[i]
		f.Codec, f.Kind, f.Mode, f.SID, f.Quality = s.codec, NoData, 0, SIDPlain, layers.FQCGood
		f.Offset, f.Ticks = int32(i)*(int32(a.ILL)+1)*ticks, ticks
		f.Bits.Data, f.Bits.Offset, f.Bits.Len = from.Bits.Data, from.Bits.Offset, from.Bits.Len
		if !from.Q || from.Type == layers.FrameTypeSpeechLost {
			f.Quality = layers.FQCBad
		}
		if from.Type < sid {
			f.Kind, f.Mode = Speech, from.Type
		} else if from.Type == sid {
			f.Kind = SID
			f.readSID()
		}
	}
}

// extendedStart is a header of TW-TS-001.
var extendedStart = []byte{0xe0}

func decodeGSM(p *Payload, s *spec, _ *RFCSet, data []byte, size int) {
	g, packing, ticks := &p.GSM, s.packing, s.ticks
	g.Packing = packing
	g.Extended = packing.LooksExtended(data, size) || p.params.Extended && packing == layers.PackingHR && len(data) > 0 && data[0]&0x80 == 0
	p.Unreadable = g.DecodeFromBytes(data, nil) != nil
	p.Defects = p.unsnapped(g.Defects)
	want := 0
	for i := range g.Frames {
		from := &g.Frames[i]
		p.Frames = append(p.Frames, Frame{})
		f := &p.Frames[i]
		f.Codec, f.Kind, f.Offset, f.Ticks = s.codec, Speech, int32(i)*ticks, ticks
		f.Bits.Data, f.Bits.Len = from.Data, 8*len(from.Data)
		whole := len(from.Data) == packing.FrameLen()
		switch {
		case from.Type == layers.HRNoData:
			f.Kind = NoData
		case from.Class == layers.GSMInvalidSID:
			f.Kind, f.SID = SID, SIDInvalid
		case from.Class == layers.GSMValidSID, !whole && from.Type == layers.HRSID:
			f.Kind = SID
		case !whole && packing != layers.PackingHR:
			f.Kind = Unclassified
		}
		if f.Kind != NoData && g.Bad() {
			f.Quality = layers.FQCBad
		}
		if want++; f.Kind != NoData {
			want += packing.FrameLen()
		}
	}
	switch {
	case !p.Snapped:
	case g.Extended:
		p.checkSize(want, size)
	case len(data) == 0 && packing.LooksExtended(extendedStart, size):
		p.Unreadable = true // only the first octet would tell it from a wrong length
	case packing == layers.PackingHR && (len(data) == 0 || data[len(g.Frames)-1]&0x80 != 0):
		p.Unreadable = true // the table of contents goes on beyond the snap length
	case packing == layers.PackingHR:
		p.checkSize(want, size)
	case size%packing.FrameLen() != 0:
		p.Defects |= layers.DefectShort
	default:
		for i := len(p.Frames); i < size/packing.FrameLen(); i++ {
			p.Frames = append(p.Frames, Frame{Codec: s.codec, Offset: int32(i) * ticks, Ticks: ticks})
		}
	}
}

func decodeIuUP(p *Payload, s *spec, table *RFCSet, data []byte, size int) {
	u := &p.IuUP
	p.Unreadable = u.DecodeFromBytes(data, nil) != nil || u.Defects.Has(layers.DefectShort)
	p.Defects = p.unsnapped(u.Defects)
	if p.Unreadable || p.Defects != 0 || u.Type == layers.PDUControl {
		return
	}
	size -= u.HeaderLen()
	var frame iuFrame
	if table == nil && s.codec == layers.CodecNone {
		frame = iuFrame{bits: uint16(min(8*size, 0xffff)), ticks: iuTicks}
	} else if table == nil {
		var known bool
		if frame, known = s.iuFrameOfOctets(size - int(p.params.Spare)); !known {
			p.RFCFault = RFCNoSize
		}
	} else if at := table.index[u.RFCI]; at == 0 {
		p.RFCFault = RFCUnknown
	} else if frame = table.frames[at-1]; size < frame.octets() || size > frame.octets()+codec.MaxSpareExtension {
		p.RFCFault = RFCLength
	}
	p.Frames = append(p.Frames, Frame{})
	f := &p.Frames[0]
	f.Codec, f.Kind, f.Mode, f.Quality, f.Ticks = cmp.Or(frame.codec, s.codec), frame.kind, frame.mode, u.FQC, int32(frame.ticks)
	f.Bits = layers.Octets(u.Payload).Slice(0, int(frame.bits))
	if f.Kind == SID && codec.Of(s.codec).DTX == codec.AMRDTX && frame.bits >= 39 && frame.bits <= 40 {
		f.readSID()
	}
}

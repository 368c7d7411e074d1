package bearer

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Batch is one PDU of an Osmux datagram, or a dummy.
type Batch struct {
	Start, Size       int // in the datagram on the wire, with the header
	Circuit, Sequence uint8
	Frames            uint8
	Dummy, Speech     bool
	Reserved          bool // its type or frame type is
}

// Data returns as much of the batch as the capture has of its datagram.
func (b *Batch) Data(datagram []byte) []byte {
	return datagram[b.Start:min(b.Start+b.Size, len(datagram))]
}

// MayBeOsmux tells most other traffic by the first header: its type, frame type and CMR.
func MayBeOsmux(data []byte) bool {
	if len(data) < layers.OsmuxHeaderLen || data[0]>>5&3-1 > 1 {
		return false
	}
	frameType, cmr := layers.FrameType(data[3]>>4), layers.FrameType(data[3]&15)
	sid := layers.CodecAMR.SID()
	return (frameType <= sid || frameType == layers.FrameTypeNoData) && (cmr < sid || cmr == layers.FrameTypeNoData)
}

// SplitOsmux appends the batches of a datagram of size octets on the wire. It is sound if their lengths add up,
// as far as the snap length shows. Otherwise any but the first may be misread.
func SplitOsmux(batches []Batch, data []byte, size int) (_ []Batch, sound bool) {
	var o layers.Osmux
	start := 0
	for start < size && o.DecodeFromBytes(data[min(start, len(data)):], nil) == nil {
		batches = append(batches, Batch{
			Start: start, Size: o.Size(), Circuit: o.Circuit, Sequence: o.SequenceNumber, Frames: o.Frames,
			Dummy: o.Type == layers.OsmuxDummy, Speech: o.FrameType < layers.CodecAMR.SID(), Reserved: o.Defects.Has(layers.DefectReservedType),
		})
		if o.Defects.Has(layers.DefectReservedType) {
			return batches, false
		}
		start += o.Size()
	}
	return batches, start == size || start+layers.OsmuxHeaderLen <= size // the snap length hides the next header
}

// EndWith makes one batch the last of a datagram that is not sound. It takes the rest, and so shows the fault.
func EndWith(batches []Batch, last, size int) []Batch {
	if last >= 0 {
		batches[last].Size = size - batches[last].Start
	}
	return batches[:last+1]
}

// osmuxClock stands in for the timestamps that Osmux lacks: frames follow each other within a talkspurt,
// and elsewhere the time of arrival places them.
type osmuxClock struct {
	starts [128]uint32 // of the latest batches, by their numbers
	end    uint32      // of the last
	speech bool        // in the last
	// The last batch that opened a datagram, and so came at the usual time after its first frame.
	anchor   uint32
	anchorAt time.Duration
}

const osmuxFrameTicks = 160

func (c *osmuxClock) start(number uint16) *uint32 { return &c.starts[int(number)%len(c.starts)] }

func (r *Reader) readOsmux(s *Sender, in *Input, p *media.PDU) bool {
	o := &r.osmux
	if o.DecodeFromBytes(in.Data, nil) != nil {
		return false
	}
	p.Data, p.Size, p.Marker, p.Number, p.Timestamp, p.Type = in.Data, in.Size, o.Marker, in.Number, 0, unknownType
	c := s.osmux
	switch {
	case s.Latest == nil:
		return true
	case c == nil:
		c = &osmuxClock{anchorAt: in.At}
		s.osmux = c
	case int16(p.Number-s.Latest.Number) <= 0:
		p.Timestamp = *c.start(p.Number)
		return true
	default:
		p.Timestamp = c.place(p, s.Latest.Number, in.At)
	}
	*c.start(p.Number) = p.Timestamp
	c.end = p.Timestamp + uint32(o.Frames)*osmuxFrameTicks
	c.speech = o.FrameType < layers.CodecAMR.SID() && o.Size() == int(in.Size)
	if in.At-c.anchorAt >= media.FrameTime/2 {
		c.anchor, c.anchorAt = p.Timestamp, in.At
	}
	return true
}

// place returns the timestamp of a new batch, and leaves room for those that are missing before it.
func (c *osmuxClock) place(p *media.PDU, latest uint16, at time.Duration) uint32 {
	missing := int(p.Number - latest - 1)
	if c.speech && missing == 0 && !p.Marker {
		return c.end
	}
	due := c.anchor + uint32((at-c.anchorAt).Round(media.FrameTime)/media.FrameTime)*osmuxFrameTicks
	frames := max(int(int32(due-c.end)/osmuxFrameTicks), missing)
	for i := range missing {
		*c.start(latest + 1 + uint16(i)) = c.end + uint32(i*frames/missing)*osmuxFrameTicks
	}
	return c.end + uint32(frames)*osmuxFrameTicks
}

package bearer

import (
	"encoding/binary"

	"uplens/internal/analysis/media"
)

// Beat is what a header says of its sender's own clock, read without any knowledge of the stream.
type Beat struct {
	timestamp  uint32
	ssrc       uint32
	number     uint16
	compressed bool // only the low bits are known
	Marker     bool
}

// Beat reports false for what keeps no time: RTCP, keep-alives, telephone events and the like.
func (in *Input) Beat() (Beat, bool) {
	const eventSize = 4
	switch data := in.Data; {
	case !in.HasHeader() || in.IsRTCP() || in.Carriage == media.Osmux:
		return Beat{}, false
	case in.Carriage == media.MuxCompressed:
		return Beat{timestamp: uint32(binary.BigEndian.Uint16(data[1:])), number: uint16(data[0]), compressed: true}, in.Size > aoipForm+eventSize
	default:
		marker, _ := markerAndType(data[1])
		beat := Beat{timestamp: binary.BigEndian.Uint32(data[4:]), number: binary.BigEndian.Uint16(data[2:]), Marker: marker}
		beat.ssrc, _ = in.SSRC()
		return beat, in.Size > RTPHeaderLen+eventSize
	}
}

// Since returns the ticks since an earlier beat, and whether this one surely follows that in the same stream.
func (b Beat) Since(earlier Beat) (ticks int64, follows bool) {
	packets, step := b.number-earlier.number, b.timestamp-earlier.timestamp
	if b.compressed || earlier.compressed {
		const maxPackets = 64
		return int64(uint16(step)), uint8(packets)-1 < maxPackets && onGrid(uint32(uint16(step)))
	}
	return int64(int32(step)), b.ssrc == earlier.ssrc && packets-1 < MaxDropout && int32(step) > 0
}

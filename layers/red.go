package layers

import (
	"encoding/binary"
	"errors"

	"github.com/google/gopacket"
)

// REDBlock is one block of a redundant payload.
type REDBlock struct {
	PayloadType     uint8
	TimestampOffset uint16 // behind the RTP timestamp; 0 for the primary block
	Length          int    // as its header says; what is left, for the primary block
	Data            []byte
}

// RED is a redundant audio payload (RFC 2198 §3). Its Payload is the primary block.
//
// It records DefectShort for headers or block lengths that overrun the payload.
type RED struct {
	Base
	Blocks []REDBlock // in wire order: the primary block is the last
	// HeaderLen is the size of all the block headers; 0 where they are cut short.
	HeaderLen int
}

// LayerType returns LayerTypeRED.
func (r *RED) LayerType() gopacket.LayerType { return LayerTypeRED }

// CanDecode returns LayerTypeRED.
func (r *RED) CanDecode() gopacket.LayerClass { return LayerTypeRED }

// DecodeFromBytes splits a payload into its blocks.
func (r *RED) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	r.Blocks, r.HeaderLen = r.Blocks[:0], 0
	if len(data) == 0 {
		return r.short(data, df)
	}
	r.Base = Base{Contents: data}
	rest := data
	for ; len(rest) > 4 && rest[0]&0x80 != 0; rest = rest[4:] {
		h := binary.BigEndian.Uint32(rest)
		r.Blocks = append(r.Blocks, REDBlock{rest[0] & 0x7f, uint16(h >> 10 & 0x3fff), int(h & 0x3ff), nil})
	}
	if rest[0]&0x80 != 0 {
		r.Defects |= DefectShort
		return nil
	}
	primaryType := rest[0]
	rest = rest[1:]
	r.HeaderLen = len(data) - len(rest)
	for i := range r.Blocks {
		block := &r.Blocks[i]
		r.Defects.setIf(block.Length > len(rest), DefectShort)
		n := min(block.Length, len(rest))
		block.Data, rest = rest[:n], rest[n:]
	}
	r.Blocks = append(r.Blocks, REDBlock{PayloadType: primaryType, Length: len(rest), Data: rest})
	r.Contents, r.Payload = data[:len(data)-len(rest)], rest
	return nil
}

// SerializeTo writes the headers and the Data of every block. What the buffer already holds,
// if anything, takes the place of the primary block's Data.
func (r *RED) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	if len(r.Blocks) == 0 {
		return errors.New("a redundant payload needs a primary block")
	}
	var p []byte
	last := len(r.Blocks) - 1
	for i := range r.Blocks[:last] {
		block := &r.Blocks[i]
		if opts.FixLengths {
			block.Length = len(block.Data)
		}
		if block.Length > 0x3ff || block.TimestampOffset > 0x3fff {
			return errors.New("a redundant block's length or timestamp offset does not fit its field")
		}
		p = binary.BigEndian.AppendUint32(p, uint32(0x80|block.PayloadType)<<24|uint32(block.TimestampOffset)<<10|uint32(block.Length))
	}
	p = append(p, r.Blocks[last].PayloadType&0x7f)
	for i, block := range r.Blocks {
		if i < last || len(b.Bytes()) == 0 {
			p = append(p, block.Data...)
		}
	}
	return prepend(b, p)
}

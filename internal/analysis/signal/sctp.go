package signal

import (
	"net/netip"
	"slices"

	"uplens/internal/analysis/signal/ss7"
)

type flowKey struct{ src, dst netip.AddrPort }

// sctpReassembler makes messages of DATA chunks.
type sctpReassembler struct {
	*journal
	read      messageReader
	fragments *table[flowKey, []ss7.Chunk]
	held      int // octets in fragments
}

func newSCTP(j *journal, read messageReader) *sctpReassembler {
	t := &sctpReassembler{journal: j, read: read}
	t.fragments = newTable(j, maxFlows, func(_ flowKey, held []ss7.Chunk) {
		t.held -= fragmentsSize(held)
		t.counters.Damaged++
	})
	return t
}

func (t *sctpReassembler) take(c ss7.Chunk) (signalling bool) {
	found := chunkContent(&c)
	// SIP has no identifier, so its later fragments are known by its port, or by an earlier one.
	if found == foreign && (c.First || !onSIPPort(t.src, t.dst) && t.fragments.get(flowKey{t.src, t.dst}) == nil) {
		return false
	}
	// No addresses: an association with several retransmits on another path.
	ports := uint32(t.src.Port())<<16 | uint32(t.dst.Port())
	switch {
	case t.recent.repeated(blank.number(ports).number(c.TSN).octets(c.Data), t.now):
	case c.First && c.Last:
		t.read(found, c.Data, c.Short)
	case c.Short:
		t.counters.Damaged++
	default:
		t.fragment(c)
	}
	return true
}

// fragment holds a piece of a message, and reads the message once all its TSNs are there.
func (t *sctpReassembler) fragment(c ss7.Chunk) {
	key := flowKey{t.src, t.dst}
	held := t.fragments.get(key)
	t.held -= fragmentsSize(held)
	c.Data = slices.Clone(c.Data)
	at, _ := slices.BinarySearchFunc(held, c.TSN, func(o ss7.Chunk, tsn uint32) int { return int(int32(o.TSN - tsn)) })
	held = slices.Insert(held, at, c)
	first, last := at, at
	for !held[first].First && first > 0 && held[first-1].TSN+1 == held[first].TSN {
		first--
	}
	for !held[last].Last && last+1 < len(held) && held[last].TSN+1 == held[last+1].TSN {
		last++
	}
	if held[first].First && held[last].Last {
		whole := held[first]
		for _, piece := range held[first+1 : last+1] {
			whole.Data = append(whole.Data, piece.Data...)
		}
		held = slices.Delete(held, first, last+1)
		t.read(chunkContent(&whole), whole.Data, false)
	}
	for len(held) > maxPieces || fragmentsSize(held) > maxMessage {
		t.counters.Shed++
		held = slices.Delete(held, 0, 1)
	}
	if len(held) == 0 {
		t.fragments.unlist(key)
		return
	}
	t.held += fragmentsSize(held)
	t.fragments.put(key, held, brief)
}

func fragmentsSize(held []ss7.Chunk) (size int) {
	for _, c := range held {
		size += len(c.Data)
	}
	return size
}

package tdm

import "time"

// Sink is told what pseudowires carry. A timeslot is its number in SAToP, and its place from 0 in CESoPSN.
type Sink interface {
	// Block's slices last only for the call.
	Block(w *Wire, slot int, b *Block)
	// Fault is called for each busy timeslot.
	Fault(w *Wire, slot int, f Fault)
	// Release ends the timeslot's stream, at its last packet.
	Release(w *Wire, slot int, last Place)
}

// maxUntold is how many faults of a pseudowire with no busy timeslot wait for one.
const maxUntold = 16

// Wire is one direction of a pseudowire.
type Wire struct {
	Key
	name string // of its sender

	sink             Sink
	size, headerSize int
	heard            time.Duration // when any packet last came

	next    uint16
	last    Place // of the packet before that
	waiting []packet
	strays  int

	framer framer
	// sinceLoss counts the frames since packets were last missing.
	sinceLoss int
	misfits   int // packets of another size, in a row
	standing  [Unaligned + 1]bool
	untold    []Fault

	slots []slot
	// block is the one being filled, of which each slot has filled samples. Before it, lost samples are missing.
	block        Block
	filled, lost int
}

// SAToP reports whether the pseudowire carries a whole line, and so shows the numbers of its timeslots.
func (w *Wire) SAToP() bool { return len(w.slots) == e1Slots }

// take reads the next packet.
func (w *Wire) take(p *packet) {
	w.next, w.last = p.Sequence+1, p.Place
	misfit := !p.L && p.size != w.size && w.Label != dumpLabel
	if misfit {
		w.misfits++
	} else {
		w.misfits = 0
	}
	if p.L || misfit || p.snapped() {
		w.skip(1)
	}
	w.watch(LineFailed, p.L)
	w.watch(PacketsLost, p.R)
	w.watch(RemoteDefect, !w.SAToP() && !p.L && p.M == modifierRDI)
	w.watch(Reserved, w.SAToP() && p.M|p.FRG != 0)
	switch {
	case w.misfits == 1:
		w.raise(Fault{Place: p.Place, Kind: Resized, Seen: p.size, Due: w.size})
	case p.L || misfit || p.snapped():
	case w.SAToP():
		w.readLine(p.payload)
	default:
		for i := range len(p.payload) / len(w.slots) {
			w.addFrame(p.payload[i*len(w.slots):], i)
		}
	}
}

func (w *Wire) readLine(octets []byte) {
	f := &w.framer
	f.write(octets)
	for i := 0; f.next(); i++ {
		w.lose(f.skipped())
		w.sinceLoss++
		const explainedFor = 4 * wrongToLose // frames after missing packets, which may have held another number of bits
		switch {
		case f.aligned:
			w.addFrame(f.frame[:], i)
			w.watch(RemoteAlarm, f.remoteAlarm())
			continue
		case f.allOnes():
			w.raise(Fault{Place: w.last, Kind: AllOnes})
		case w.sinceLoss > explainedFor:
			w.raise(Fault{Place: w.last, Kind: Unaligned})
		}
		w.lose(1)
	}
	w.lose(f.skipped())
}

// skip passes over packets whose samples are not there.
func (w *Wire) skip(packets int) {
	if !w.SAToP() {
		w.lose(packets * w.size / len(w.slots))
		return
	}
	w.sinceLoss = 0
	w.framer.skip(packets * w.size)
	w.lose(w.framer.skipped())
}

func (w *Wire) lose(frames int) {
	if frames > 0 {
		w.endBlock()
		w.lost += frames
	}
}

// addFrame takes a sample for each timeslot, from the frame with that place in the packet.
func (w *Wire) addFrame(frame []byte, place int) {
	if w.filled == 0 {
		w.startBlock(Place{w.last.Frame, w.last.At + time.Duration(place)*FrameTime})
	}
	if b := &w.block; w.filled == 0 || place == 0 {
		b.Packets = append(b.Packets, w.last.Frame)
	}
	for i := range w.slots {
		w.slots[i].samples[w.filled] = frame[i]
	}
	w.filled++
	if w.filled == BlockSamples {
		w.endBlock()
	}
}

func (w *Wire) startBlock(at Place) {
	b := &w.block
	b.Place, b.Timestamp, b.Packets = at, b.Timestamp+uint32(w.lost), b.Packets[:0]
	b.Number += uint16((w.lost + BlockSamples - 1) / BlockSamples)
	if w.lost >= releaseAfter {
		w.releaseAll()
	}
	b.Lost, w.lost = w.lost, 0
}

func (w *Wire) endBlock() {
	if w.filled == 0 {
		return
	}
	b := &w.block
	for i := range w.slots {
		s := &w.slots[i]
		b.Samples = s.samples[:w.filled]
		if noSpeech := w.SAToP() && i%signalSlot == 0; noSpeech || !s.weigh(b.Samples) {
			continue
		}
		w.sink.Block(w, i, b)
		for _, f := range w.untold {
			w.sink.Fault(w, i, f)
		}
		w.untold = w.untold[:0]
		if s.quiet >= releaseAfter {
			w.release(i)
		}
	}
	b.Number, b.Timestamp, w.filled = b.Number+1, b.Timestamp+uint32(w.filled), 0
}

func (w *Wire) release(slot int) {
	if s := &w.slots[slot]; s.busy {
		s.busy = false
		w.sink.Release(w, slot, w.last)
	}
}

func (w *Wire) releaseAll() {
	for slot := range w.slots {
		w.release(slot)
	}
}

// flush hands on all that waits for more packets.
func (w *Wire) flush() {
	w.drain(0)
	w.endBlock()
}

// watch raises a fault when its condition begins to hold.
func (w *Wire) watch(kind FaultKind, holds bool) {
	if holds && !w.standing[kind] {
		w.raise(Fault{Place: w.last, Kind: kind})
	}
	w.standing[kind] = holds
}

func (w *Wire) raise(f Fault) {
	for slot := range w.slots {
		if w.slots[slot].busy {
			w.sink.Fault(w, slot, f)
			f.Echo = true
		}
	}
	if told := f.Echo; !told && len(w.untold) < maxUntold {
		w.untold = append(w.untold, f)
	}
}

package tdm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"time"
)

// dumpLabel marks the pseudowire that Dump makes, which needs no proof. RFC 3032 §2.1 reserves it, so no network has it.
const dumpLabel = 12

// Dump reads the raw octets of one timeslot as a pcap file, in which CESoPSN carries a block in each packet.
// So all that reads or writes packets works on it. Its clock starts in 1970.
func Dump(octets io.Reader) io.Reader {
	const magic, version, snapLength, ethernet = 0xa1b2c3d4, 2<<16 | 4, 65535, 1
	d := &dump{octets: octets}
	d.put(magic, version, 0, 0, snapLength, ethernet)
	return d
}

type dump struct {
	octets io.Reader
	ready  bytes.Buffer
	blocks int64
	block  [BlockSamples]byte
}

func (d *dump) put(words ...uint32) {
	for _, word := range words {
		d.ready.Write(binary.BigEndian.AppendUint32(d.ready.AvailableBuffer(), word))
	}
}

func (d *dump) Read(into []byte) (int, error) {
	if d.ready.Len() > 0 {
		return d.ready.Read(into)
	}
	n, err := io.ReadFull(d.octets, d.block[:])
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return 0, err
	}
	const ethernet, bottomOfStack = "\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01\x88\x47", 0x100
	at, size := time.Duration(d.blocks)*BlockSamples*FrameTime, uint32(len(ethernet)+4+ControlWordLen+n)
	d.put(uint32(at/time.Second), uint32(at%time.Second/time.Microsecond), size, size)
	d.ready.WriteString(ethernet)
	d.put(dumpLabel<<12|bottomOfStack|1, uint32(uint16(d.blocks)))
	d.ready.Write(d.block[:n])
	d.blocks++
	return d.ready.Read(into)
}

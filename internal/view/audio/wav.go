package audio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

const (
	sampleSize    = 2
	wavHeaderSize = 44
	mixStep       = 4096 // samples of a channel
)

// mix is the tracks of one WAV file. Each starts when its first packet was captured.
type mix struct {
	voices   []*voice
	channels int
	rate     int
}

// voice is a track within a mix.
type voice struct {
	*track
	channel  int
	from, to int64    // in samples
	decoder  *decoder // while it plays
}

// arrange sets the rate and places the voices. It returns the samples of a channel.
func (m *mix) arrange() (length int64, err error) {
	start := m.voices[0].arrival
	for _, v := range m.voices {
		start, m.rate = min(start, v.arrival), max(m.rate, v.coding.rate)
	}
	sample := time.Second / time.Duration(m.rate)
	for _, v := range m.voices {
		duration, err := v.writeTo(io.Discard, WAV)
		if err != nil {
			return 0, err
		}
		v.from = int64((v.arrival - start) / sample)
		v.to = v.from + int64(duration/sample)
		length = max(length, v.to)
	}
	if length > (math.MaxUint32-wavHeaderSize)/int64(m.channels*sampleSize) {
		return 0, fmt.Errorf("%v of sound is more than a WAV file holds", (time.Duration(length) * sample).Round(time.Second))
	}
	return length, nil
}

// writeTo writes 16-bit linear PCM, and returns how long it plays.
func (m *mix) writeTo(ctx context.Context, w io.Writer) (time.Duration, error) {
	length, err := m.arrange()
	if err != nil {
		return 0, err
	}
	defer func() {
		for _, v := range m.voices {
			if v.decoder != nil {
				v.decoder.close()
			}
		}
	}()
	if _, err := w.Write(m.header(length)); err != nil {
		return 0, err
	}
	mixed, decoded := make([]byte, mixStep*m.channels*sampleSize), make([]byte, mixStep*sampleSize)
	for at := int64(0); at < length; at += mixStep {
		mixed = mixed[:int(min(mixStep, length-at))*m.channels*sampleSize]
		clear(mixed)
		for _, v := range m.voices {
			if err := m.add(ctx, v, at, mixed, decoded); err != nil {
				return 0, err
			}
		}
		_, err := w.Write(mixed)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return 0, err
		}
	}
	return time.Duration(length) * (time.Second / time.Duration(m.rate)), nil
}

// add mixes in a voice's share of the step that begins at a sample.
func (m *mix) add(ctx context.Context, v *voice, at int64, mixed, decoded []byte) (err error) {
	from, to := max(v.from, at), min(v.to, at+mixStep)
	if from >= to {
		return nil
	}
	if v.decoder == nil {
		if v.decoder, err = decode(ctx, v.track, m.rate); err != nil {
			return err
		}
	}
	if err := v.decoder.read(decoded[:(to-from)*sampleSize]); err != nil {
		return err
	}
	for i := range int(to - from) {
		sample := mixed[((int(from-at)+i)*m.channels+v.channel)*sampleSize:]
		sum := int(int16(binary.LittleEndian.Uint16(sample))) + int(int16(binary.LittleEndian.Uint16(decoded[i*sampleSize:])))
		binary.LittleEndian.PutUint16(sample, uint16(min(max(sum, math.MinInt16), math.MaxInt16)))
	}
	if to == v.to {
		v.decoder.close()
		v.decoder = nil
	}
	return nil
}

func (m *mix) header(length int64) []byte {
	const formatSize, linearPCM = 16, 1
	le, block := binary.LittleEndian, m.channels*sampleSize
	size := uint32(length * int64(block))
	h := le.AppendUint32([]byte("RIFF"), size+wavHeaderSize-8)
	h = le.AppendUint32(append(h, "WAVEfmt "...), formatSize)
	h = le.AppendUint16(le.AppendUint16(h, linearPCM), uint16(m.channels))
	h = le.AppendUint32(le.AppendUint32(h, uint32(m.rate)), uint32(m.rate*block))
	h = le.AppendUint16(le.AppendUint16(h, uint16(block)), 8*sampleSize)
	return le.AppendUint32(append(h, "data"...), size)
}

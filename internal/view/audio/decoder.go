package audio

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// ErrNoSox is returned, wrapped, for a WAV file whose codec is not G.711 when sox is missing.
var ErrNoSox = errors.New("decoding AMR and GSM needs the program sox, which is not installed " +
	"(Debian and Ubuntu: apt install sox libsox-fmt-base); the native format needs nothing")

// decoder yields a track as 16-bit samples, low octet first.
type decoder struct {
	samples *io.PipeReader
	stop    context.CancelFunc
	done    chan struct{}
}

func decode(ctx context.Context, t *track, rate int) (*decoder, error) {
	run := func(_ context.Context, w io.Writer) error {
		_, err := t.writeTo(&expander{w: w, linear: t.coding.linear}, WAV)
		return err
	}
	if t.coding.linear == nil || t.coding.rate != rate {
		sox, err := exec.LookPath("sox")
		if err != nil {
			return nil, ErrNoSox
		}
		run = func(ctx context.Context, w io.Writer) error { return runSox(ctx, sox, t, rate, w) }
	}
	r, w := io.Pipe()
	ctx, stop := context.WithCancel(ctx)
	d := &decoder{r, stop, make(chan struct{})}
	go func() {
		defer close(d.done)
		w.CloseWithError(run(ctx, w))
	}()
	return d, nil
}

func (d *decoder) read(samples []byte) error {
	_, err := io.ReadFull(d.samples, samples)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("sox gave fewer samples than the frames hold")
	}
	return err
}

func (d *decoder) close() {
	d.stop()
	d.samples.Close()
	<-d.done
}

// expander turns G.711 into linear samples.
type expander struct {
	w       io.Writer
	linear  func(byte) int16
	samples []byte
}

func (e *expander) Write(codes []byte) (int, error) {
	e.samples = e.samples[:0]
	for _, code := range codes {
		e.samples = binary.LittleEndian.AppendUint16(e.samples, uint16(e.linear(code)))
	}
	n, err := e.w.Write(e.samples)
	return n / sampleSize, err
}

func runSox(ctx context.Context, sox string, t *track, rate int, samples io.Writer) error {
	cmd := exec.CommandContext(ctx, sox, "-V1", "-D",
		"-t", t.coding.soxType, "-c", "1", "-r", strconv.Itoa(t.coding.rate), "-",
		"-t", "s16", "-L", "-c", "1", "-r", strconv.Itoa(rate), "-")
	var complaint bytes.Buffer
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = samples, &complaint, time.Minute
	cmd.Env = append(cmd.Environ(), "SOX_OPTS=") // the user's own options could change the samples
	frames, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("cannot run sox: %w", err)
	}
	_, writeErr := t.writeTo(frames, WAV)
	frames.Close()
	if err := cmd.Wait(); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("sox cannot decode %s: %s", t.coding.soxType, cmp.Or(strings.TrimSpace(complaint.String()), err.Error())))
	}
	return writeErr
}

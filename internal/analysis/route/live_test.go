package route_test

import (
	"context"
	"io"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
)

// silentInterface has no packet, and ends the context at its third idle moment.
type silentInterface struct {
	idles  int
	cancel context.CancelFunc
}

func (s *silentInterface) Next(p *capture.Packet) error {
	s.idles++
	switch s.idles {
	case 3:
		s.cancel()
	case 1000:
		return io.EOF
	}
	*p = capture.Packet{Time: capture.Time(s.idles) * 1e8}
	return capture.ErrIdle
}

func (s *silentInterface) Ready() bool              { return false }
func (s *silentInterface) Summary() capture.Summary { return capture.Summary{Live: true} }
func (s *silentInterface) Close() error             { return nil }

// No tick falls before the first packet.
func TestASilentInterfaceIsLeftWhenTheContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	src := &silentInterface{cancel: cancel}
	if _, err := engine.Run(ctx, src, engine.Options{}); err != nil || src.idles != 3 {
		t.Errorf("the run ends after %d idle moments, with %v", src.idles, err)
	}
}

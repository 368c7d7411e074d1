package main

import (
	"context"
	"fmt"

	"uplens/internal/analysis/engine"
	"uplens/internal/report"
)

// analyse runs the engine over an input and closes it. Beside an error, the report covers what was read.
func analyse(ctx context.Context, e *engine.Engine, in *input) (*report.Report, error) {
	// The source ends itself with ctx, after handing over the packets that it holds.
	r, err := e.Run(context.WithoutCancel(ctx), in.Source)
	r.Input.Name = in.Name
	if err == nil && !in.Endless && in.Source.Summary().Interrupted {
		err = fmt.Errorf("interrupted after %d packets of %s", r.Input.Packets, in.Name)
	}
	if closeErr := in.Source.Close(); err == nil {
		err = closeErr
	}
	return r, err
}

package main

import (
	"context"
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"uplens/internal/engine"
	"uplens/internal/report"
)

type checkFlags struct {
	input    inputFlags
	analysis analysisFlags
	format   string
	output   string
}

func newCheckFlags() *checkFlags { return &checkFlags{format: "json"} }

func (a *app) checkCommand() *cobra.Command {
	f := newCheckFlags()
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Judge every stream",
		RunE:  func(cmd *cobra.Command, args []string) error { return a.check(cmd.Context(), f, args) },
	}
	addChoice(cmd, &f.format, "format", "the report's form", "json")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write the report to `FILE`")
	f.input.addAll(cmd)
	f.analysis.add(cmd)
	return cmd
}

func (a *app) check(ctx context.Context, f *checkFlags, args []string) error {
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	in, err := a.open(ctx, &f.input, args)
	if err != nil {
		return err
	}
	r, readErr := analyse(ctx, engine.New(f.analysis.engineOptions(cfg)), in)
	err = a.writeOutput(f.output, func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
	switch {
	case err != nil:
		return err
	case readErr != nil:
		return readErr
	case len(r.Streams) == 0:
		return exitNoVoice
	case len(r.Findings) > 0 && r.Findings[0].Severity >= report.Warning:
		return exitFindings
	}
	return nil
}

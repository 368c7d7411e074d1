package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rules"
	"uplens/internal/probe/fleet"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/render"
	"uplens/internal/sys/plaintext"
	"uplens/internal/sys/safefile"
)

// refreshEvery is how often a report that follows the fleet is written to its file.
const refreshEvery = 10 * time.Second

type fleetFlags struct {
	broker   fleet.Broker
	query    fleet.Query
	report   reportFlags
	config   string
	follow   bool
	duration time.Duration
}

func addBroker(cmd *cobra.Command, b *fleet.Broker, usage string) {
	fs := cmd.Flags()
	fs.StringVar(&b.URL, "nats", "", usage)
	fs.StringVar(&b.Creds, "nats-creds", "", "log in with the JWT and seed of a credentials `FILE`")
	fs.StringVar(&b.NKey, "nats-nkey", "", "log in with the NKey seed in `FILE`")
	fs.StringVar(&b.CA, "nats-ca", "", "demand TLS, and trust the authorities in this PEM `FILE`")
	fs.StringVar(&b.Cert, "nats-cert", "", "present the TLS certificate in this PEM `FILE`")
	fs.StringVar(&b.Key, "nats-key", "", "the PEM `FILE` with that certificate's key")
	cmd.MarkFlagsRequiredTogether("nats-cert", "nats-key")
	cmd.MarkFlagsMutuallyExclusive("nats-creds", "nats-nkey")
}

func (a *app) fleetCommand() *cobra.Command {
	f := new(fleetFlags)
	cmd := &cobra.Command{
		Use:   "fleet --nats URL",
		Short: "Report what the monitors of many machines have published",
		Long: `Read the records of every monitor that publishes to a broker, and report them as "uplens check" reports
several captures: by probe, and by rule and sender.

A TIME is a span back from now, such as 90m or 7d, or a date: 2025-03-03, 2025-03-03T09:00 (both UTC)
or 2025-03-03T09:00:00+01:00. A SELECTOR is an address, a network, address:port, :port or :port-port.

Exit status: 0 nothing at or above --fail-on; 1 findings; 2 wrong usage, a broker that cannot be read,
or missing records; 3 a probe saw no RTP stream, or there is no probe.`,
		Example: `  uplens fleet --nats nats://broker:4222 --since 1h
  uplens fleet --nats nats://broker:4222 --since 1d --summary
  uplens fleet --nats nats://broker:4222 --sender 10.1.0.0/16 --rule amr.mode-jump -o report.html
  uplens fleet --nats nats://broker:4222 --since 0s --follow`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.fleet(cmd.Context(), f) },
	}
	addBroker(cmd, &f.broker, "the `URL` of the NATS server")
	f.report.add(cmd)
	fs, q := cmd.Flags(), &f.query
	fs.Var(timeValue{&q.Since}, "since", "leave out what happened before this `TIME`")
	fs.Var(timeValue{&q.Until}, "until", "leave out what happened from this `TIME` on")
	fs.StringSliceVar(&q.Probes, "probe", nil, "only the probes with these `NAMES`, each of which must have seen a stream")
	fs.Var(listValue(f.addSender), "sender", "only the senders that this `SELECTOR` picks")
	fs.Var(listValue(f.addRule), "rule", "only the findings of the rule with this `ID`")
	fs.BoolVar(&q.Summaries, "summary", false, "read only the sums by node and minute: which nodes, which rules, for days")
	fs.StringVar(&f.config, "config", "", "read further severities and waivers from a YAML `FILE`")
	fs.BoolVar(&f.follow, "follow", false, "print findings as they come, and the report at Ctrl-C")
	fs.DurationVar(&f.duration, "duration", 0, "follow for this long, such as `30s`")
	return cmd
}

func (f *fleetFlags) addSender(text string) error {
	s, err := options.ParseSelector(text)
	if err == nil && s.ByType() {
		return errors.New("a payload type is no sender")
	}
	f.query.Senders = append(f.query.Senders, s)
	return err
}

func (f *fleetFlags) addRule(id string) error {
	info, ok := rules.Lookup(report.RuleID(id))
	if !ok {
		return errors.New(`there is no such rule: "uplens rules" lists them`)
	}
	f.query.Rules = append(f.query.Rules, info.ID)
	return nil
}

func (f *fleetFlags) settle() error {
	f.follow = f.follow || f.duration > 0
	switch q := &f.query; {
	case f.broker.URL == "":
		return errors.New("no broker: name one with --nats URL")
	case q.Summaries && f.follow:
		return errors.New("give --summary or --follow, not both")
	case q.Summaries && slices.ContainsFunc(q.Senders, options.Selector.ByPort):
		return errors.New("summaries are by node: give --sender an address or a network")
	case f.duration < 0:
		return errors.New("--duration is negative")
	case !q.Until.IsZero() && f.follow:
		return errors.New("give --until or --follow, not both")
	case !q.Until.IsZero() && !q.Until.After(q.Since):
		return errors.New("--until is not after --since")
	}
	return f.report.check([]string{f.config})
}

func (a *app) fleet(ctx context.Context, f *fleetFlags) error {
	if err := f.settle(); err != nil {
		return err
	}
	cfg, err := config.LoadWith(f.config, options.Analysis{})
	if err != nil {
		return err
	}
	g, err := f.report.newGate(cfg)
	if err != nil {
		return err
	}
	reader, err := fleet.NewReader(f.broker, f.query)
	if err != nil {
		return err
	}
	c := fleet.NewCollector(f.query, g)
	if f.follow {
		err = a.followFleet(ctx, f, reader, c)
	} else {
		err = reader.Read(ctx, c.Add)
	}
	if err != nil && c.Empty() {
		return err
	}
	now := time.Now()
	for _, lapse := range c.Lapses(now) {
		a.notice("%s", lapse)
	}
	return a.writeReport(&f.report, c.Report(f.report.failOn, now, err), nil)
}

// followFleet fails if the broker cannot be read at the start, or is away at the end.
func (a *app) followFleet(ctx context.Context, f *fleetFlags, reader *fleet.Reader, c *fleet.Collector) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if f.duration > 0 {
		defer time.AfterFunc(f.duration, stop).Stop()
	}
	stdoutIsData := slices.ContainsFunc(f.report.outputs(), func(o output) bool { return isStdout(o.path) && o.format != render.Text })
	c.OnFinding = func(r *record.Record) {
		if stdoutIsData {
			a.notice("%s", fleet.FindingLine(r))
		} else if _, err := fmt.Fprintln(a.stdout, plaintext.Line(fleet.FindingLine(r))); err != nil {
			stop()
		}
	}
	if err := reader.Read(ctx, c.Add); err != nil {
		return err
	}
	rewritable := f.report.outputFlags
	rewritable.files = slices.DeleteFunc(slices.Clone(rewritable.files), func(o output) bool { return isStdout(o.path) || safefile.IsSpecial(o.path) })
	if len(rewritable.files) > 0 {
		refresh := func() {
			run := c.Report(f.report.failOn, time.Now(), nil)
			err := a.writeOutputs(&rewritable, func(w io.Writer, format render.Format, opts render.Options) error {
				return render.Check(w, format, run, opts)
			})
			if err != nil {
				a.notice("%v", err)
			}
		}
		refresh()
		defer onEach(time.Tick(refreshEvery), refresh)()
	}
	return reader.Follow(ctx, c.Add, a.notice)
}

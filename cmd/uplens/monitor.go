package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"uplens/internal/probe/evidence"
	"uplens/internal/probe/fleet"
	"uplens/internal/probe/monitor"
	"uplens/internal/sys/safefile"
)

const (
	minIdle, maxIdle = 10 * time.Second, time.Hour
	maxWindow        = time.Minute
)

type monitorFlags struct {
	input     inputFlags
	analysis  analysisFlags
	monitor   monitor.Options
	publisher fleet.PublisherOptions
	output    string
	metrics   string
	kernel    int64
	decrypt   bool
}

func (a *app) monitorCommand() *cobra.Command {
	f := new(monitorFlags)
	cmd := &cobra.Command{
		Use:   "monitor -i IFACE",
		Short: "Watch an interface for weeks: JSON lines, metrics and evidence",
		Long: `Judge every stream on an interface until stopped, and write a JSON line for each finding and for each
stream and call that ends. It also reads a file or a pipe. It listens nowhere without --metrics,
and decrypts nothing without --decrypt, --srtp-key or --esp-keys.

SIGTERM ends every stream and writes all out. SIGHUP reads --config again and reopens -o.

` + selectorHelp + `

Exit status: 0 whatever was found; 2 wrong usage, unreadable input or unwritable output.`,
		Example: `  uplens monitor -r call.pcap
  uplens monitor -i eth1 --metrics 127.0.0.1:9464 --evidence evidence/ -o records.jsonl
  uplens monitor -i eth1 --probe site-a --nats nats://broker:4222`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.monitor(cmd.Context(), f, args) },
	}
	f.input.addFiles(cmd)
	f.input.addLive(cmd)
	f.analysis.add(cmd)
	addBroker(cmd, &f.publisher.Broker, "also publish the records to NATS JetStream at `URL`")
	fs, m := cmd.Flags(), &f.monitor
	a.addSoleOutput(cmd, &f.output, "append the lines to `FILE`")
	fs.BoolVar(&f.decrypt, "decrypt", false, "decrypt SRTP with the keys in the SDP that passes")
	fs.StringVar(&m.Probe, "probe", "", "the `NAME` of this monitor in its records (default the host's)")
	fs.DurationVar(&m.Idle, "idle", time.Minute, "end a stream that has been silent for this `TIME`")
	fs.Var(newSize(&f.kernel, 128<<20, 1<<20, 1<<30), "capture-buffer", "the kernel holds this `SIZE` of packets while uplens is busy")
	fs.StringVar(&f.metrics, "metrics", "", "serve /metrics and /healthz at `ADDRESS:PORT`")
	fs.IntVar(&m.MaxPeers, "metrics-peers", 256, "give `N` addresses a label of their own")
	fs.StringVar(&m.Evidence.Dir, "evidence", "", "save the packets around each error and warning in `DIR`")
	fs.DurationVar(&m.Evidence.Window, "evidence-window", 5*time.Second, "save this `TIME` before a breach, and after it")
	fs.Var(newSize(&m.Evidence.Quota, 1<<30, 64<<10, 1<<50), "evidence-quota", "keep the files within this `SIZE`")
	fs.Var(newSize(&m.Evidence.Buffer, 256<<20, evidence.MinBuffer, 64<<30), "evidence-buffer", "keep up to this `SIZE` of recent packets in memory")
	fs.StringVar(&f.publisher.Spool, "spool", "", "records wait for the broker in `DIR` (default ~/.local/state/uplens/spool/PROBE)")
	fs.Var(newSize(&f.publisher.SpoolLimit, 1<<30, 1<<20, 1<<50), "spool-limit", "keep the spool within this `SIZE`")
	return cmd
}

// settle checks the flags, and fills in the defaults that depend on the machine.
func (f *monitorFlags) settle() (err error) {
	m, p := &f.monitor, &f.publisher
	switch {
	case m.Idle < minIdle || m.Idle > maxIdle:
		return fmt.Errorf("--idle must be from %v to %v", minIdle, maxIdle)
	case m.Evidence.Window < time.Second || m.Evidence.Window > maxWindow:
		return fmt.Errorf("--evidence-window must be from %v to %v", time.Second, maxWindow)
	case m.MaxPeers < 0:
		return errors.New("--metrics-peers is negative")
	case p.Broker.URL == "" && (p.Broker != fleet.Broker{} || p.Spool != ""):
		return errors.New("a spool, certificates and credentials are for a broker: add --nats URL")
	}
	if m.Probe == "" {
		if m.Probe, err = os.Hostname(); err != nil {
			return fmt.Errorf("name the probe with --probe: %w", err)
		}
	}
	if err := fleet.CheckProbe(m.Probe); err != nil {
		return fmt.Errorf("--probe: %w", err)
	}
	p.Probe = m.Probe
	if p.Broker.URL != "" && p.Spool == "" {
		p.Spool, err = fleet.DefaultSpool(m.Probe)
	}
	f.analysis.given.IgnoreSDES = !f.decrypt
	f.input.Live.Reconnect, f.input.Live.BufferSize = true, int(f.kernel)
	return err
}

func (a *app) monitor(ctx context.Context, f *monitorFlags, args []string) (err error) {
	hangups := make(chan os.Signal, 1)
	signal.Ignore(syscall.SIGHUP) // takes it from main, for which it is a Ctrl-C
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	a.stderr = monitor.Abandonable(ctx, a.stderr) // it is often the same pipe as standard output
	if f.input.Live.Interface == "" && !f.input.list && len(f.input.read)+len(args) == 0 {
		return errors.New("no input: name an interface with -i, or a capture with -r")
	}
	err = a.findCapture(&f.input, args)
	if err == nil {
		err = f.settle()
	}
	if err != nil {
		return err
	}
	opts := f.monitor
	opts.Version, opts.Workers, opts.Notice = versionText(), f.analysis.workers, a.notice
	if opts.Config, err = f.analysis.load(); err != nil {
		return err
	}
	in, err := f.input.Open(ctx)
	if err != nil {
		return err
	}
	defer in.Source.Close()
	opts.Up = in.Up
	if isStdout(f.output) {
		f.output = ""
	} else if err := safefile.RefuseOverwrite(f.output, append(f.input.Paths, f.analysis.config)); err != nil {
		return err
	}
	out, err := monitor.OpenLog(ctx, f.output, a.stdout)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	opts.Output = out
	var listener net.Listener
	if f.metrics != "" {
		if listener, err = net.Listen("tcp", f.metrics); err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		defer listener.Close()
	}
	if f.publisher.Broker.URL != "" {
		f.publisher.Notice = a.notice
		publisher, failure := fleet.NewPublisher(f.publisher)
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, publisher.Close()) }()
		opts.Uplink = publisher
	}
	m, err := monitor.New(opts)
	if err != nil {
		return err
	}
	if listener != nil {
		defer m.Serve(listener)()
		a.notice("metrics at http://%v/metrics", listener.Addr())
	}
	if in.Live {
		a.notice("monitoring %s as probe %s", in.Name, opts.Probe)
	}
	defer onEach(hangups, func() { a.reload(m, out, &f.analysis) })()
	return m.Run(in.Source)
}

func (a *app) reload(m *monitor.Monitor, out *monitor.LogFile, f *analysisFlags) {
	if err := out.Reopen(); err != nil {
		a.notice("%v\nThe old file stays open.", err)
	}
	if err := m.Reload(f.load); err != nil {
		a.notice("%v\nThe old config stays in force.", err)
	} else if f.config != "" {
		a.notice("reloaded %s", f.config)
	}
}

// onEach calls do for each event, on a goroutine for which stop waits.
func onEach[T any](events <-chan T, do func()) (stop func()) {
	quit := make(chan struct{})
	var doing sync.WaitGroup
	doing.Go(func() {
		for {
			select {
			case <-events:
				do()
			case <-quit:
				return
			}
		}
	})
	return func() {
		close(quit)
		doing.Wait()
	}
}

package ticket

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"slices"

	"uplens/internal/analysis/options"
	"uplens/internal/input/capture"
	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/words"
	"uplens/internal/sys/safefile"
	"uplens/internal/view/anonymise"
	"uplens/internal/view/browse"
	"uplens/internal/view/inspect"
)

// anonymise replaces the ticket's capture, and its config by one that names nothing of the source.
func (t *ticket) anonymise(ctx context.Context) error {
	t.rewriter = anonymise.New(hostsOf(t.source))
	t.rewriter.OpenESP(t.config.Analysis.ESPKeys)
	rewritten := t.path("rewritten.pcapng")
	err := t.browse(ctx, t.path(captureName), func(s *browse.Session) error {
		return safefile.Write(rewritten, private, func(to io.Writer) error { return t.rewrite(ctx, s, to) })
	})
	if err != nil {
		return err
	}
	t.note("Anonymised: numbers, identities and addresses are stand-ins, keys are removed, and the speech is noise.")
	if n := t.rewriter.Unsafe; n > 0 {
		t.note("Left out: %s that could not be rewritten safely.", words.Count(n, "signalling message"))
	}
	if n := t.rewriter.Foreign; n > 0 {
		t.note("Left out: %s of other kinds.", words.Count(n, "packet"))
	}
	t.config = t.anonymousConfig()
	// The comments quote the packets, so they come from the new ones.
	return t.browse(ctx, rewritten, func(s *browse.Session) error {
		_, err := s.Save(ctx, browse.Selection{}, t.path(captureName))
		switch {
		case !errors.Is(err, browse.ErrNothing):
			return err
		case slices.ContainsFunc(hostsOf(t.source), circuit.Is):
			return errors.New("speech on ATM and TDM cannot be anonymised, and nothing else was chosen; a plain ticket would hold it as it is")
		}
		return errors.New("none of the chosen packets can be anonymised safely")
	})
}

// browse analyses a file, and lends its session to use.
func (t *ticket) browse(ctx context.Context, path string, use func(*browse.Session) error) error {
	src, err := capture.OpenContext(ctx, path)
	if err != nil {
		return err
	}
	s := browse.Open(src, browse.Options{Analysis: t.config.Analysis, Batch: true})
	err = errors.Join(s.Wait(ctx).Err, ctx.Err())
	if err == nil {
		err = use(s)
	}
	return errors.Join(err, s.Close())
}

func (t *ticket) rewrite(ctx context.Context, s *browse.Session, to io.Writer) error {
	w := capture.NewWriter(to)
	err := s.Walk(ctx, browse.Walk{Visit: func(r *inspect.Reader, _ inspect.Only) error {
		if p, ok := t.rewriter.Rewrite(&r.Packet); ok {
			return w.Write(&p)
		}
		return nil
	}})
	return errors.Join(err, w.Finish(0))
}

func hostsOf(r *report.Report) (hosts []netip.Addr) {
	for _, s := range r.Streams {
		hosts = append(hosts, s.Src.Addr(), s.Dst.Addr())
	}
	for _, c := range r.Calls {
		for _, m := range c.Messages {
			hosts = append(hosts, m.Src.Addr(), m.Dst.Addr())
		}
	}
	return hosts
}

// anonymousConfig keeps what the analysis was told of the streams. Names, keys, waivers and the gate are the user's own.
func (t *ticket) anonymousConfig() config.Config {
	a := t.config.Analysis
	anonymous := options.Analysis{
		Profiles: rescope(t, a.Profiles), Formats: rescope(t, a.Formats), ModeSets: rescope(t, a.ModeSets),
		Reaction: a.Reaction, Drift: a.Drift, Hearing: a.Hearing,
	}
	for _, sel := range a.Transcoders {
		anonymous.Transcoders = append(anonymous.Transcoders, t.reselect(sel)...)
	}
	return config.Config{Analysis: anonymous, Severities: t.config.Severities}
}

func rescope[T any](t *ticket, list []options.Scoped[T]) (out []options.Scoped[T]) {
	for _, scoped := range list {
		for _, sel := range t.reselect(scoped.Selector) {
			out = append(out, options.Scoped[T]{Value: scoped.Value, Selector: sel})
		}
	}
	return out
}

// reselect picks the stand-ins of the endpoints that sel picks.
func (t *ticket) reselect(sel options.Selector) (out []options.Selector) {
	if sel.ByType() || sel == (options.Selector{}) {
		return []options.Selector{sel}
	}
	for _, s := range t.source.Streams {
		for _, end := range []netip.AddrPort{s.Src, s.Dst} {
			if !sel.MatchesEndpoint(end) || !t.chosen.all() && !t.chosen.streams[s.ID] {
				continue
			}
			if standIn, err := options.ParseSelector(t.rewriter.End(end).String()); err == nil {
				out = append(out, standIn)
			}
		}
	}
	return out
}

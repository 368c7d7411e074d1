package fleet

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"uplens/internal/probe/record"
)

// The reasons for a loss.
const (
	lostToDamage = "its spool was damaged"
	lostToLimit  = "its spool was full"
	lostToSize   = "a record was above the broker's max_payload or the stream's max_msg_size"
)

const (
	// summaryPatience is below closeWithin, since a missing permission shows only as silence.
	summaryPatience = 3 * time.Second
	askAgainAfter   = 10 * time.Minute
)

// sender publishes a probe's lines on one connection.
type sender struct {
	js   jetstream.JetStream
	opts *PublisherOptions
	// most is the size at which lines are split into messages. It shrinks when the broker refuses one.
	most int
	// toldOfSize keeps a small limit from filling the log.
	toldOfSize bool
	// refusedUntil is when summaries are offered again.
	refusedUntil time.Time
}

func newSender(js jetstream.JetStream, opts *PublisherOptions) *sender {
	return &sender{js: js, opts: opts, most: maxMessage}
}

// deliver publishes the spool's entries. An empty one stands for damage, which may have hit a record or a summary.
func (s *sender) deliver(ctx context.Context, entries [][]byte) error {
	if len(entries[0]) == 0 {
		if err := s.publishLoss(ctx, records, lostToDamage); err != nil {
			return err
		}
		s.opts.Notice("a damaged record in %s is left out", s.opts.Spool)
		return s.ifAllowed(ctx, func(ctx context.Context) error { return s.publishLoss(ctx, summaries, lostToDamage) })
	}
	var full, brief []byte
	for _, entry := range entries {
		switch record.TypeOf(entry) {
		case record.TypeSummary:
			brief = append(brief, entry...)
		case record.TypeLoss:
			full, brief = append(full, entry...), append(brief, entry...)
		default:
			full = append(full, entry...)
		}
	}
	if err := s.publishAll(ctx, records, full); err != nil || len(brief) == 0 {
		return err
	}
	return s.ifAllowed(ctx, func(ctx context.Context) error { return s.publishAll(ctx, summaries, brief) })
}

// ifAllowed publishes summaries. A broker that was set up for records alone refuses them, which must not hold up the records.
func (s *sender) ifAllowed(ctx context.Context, publish func(context.Context) error) error {
	if time.Now().Before(s.refusedUntil) {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, summaryPatience)
	defer cancel()
	err := publish(ctx)
	if denial := s.js.Conn().LastError(); err != nil && errors.Is(denial, nats.ErrPermissionViolation) {
		err = denial
	} else if refusal, ok := errors.AsType[*jetstream.APIError](err); !ok || refusal.ErrorCode == codeUnavailable {
		return err
	}
	if s.refusedUntil.IsZero() {
		s.opts.Notice("the broker takes records, but no summaries: %v", err)
	}
	s.refusedUntil = time.Now().Add(askAgainAfter)
	return nil
}

// publishAll learns the broker's limits from its refusals, since a probe need not be allowed to ask for them.
func (s *sender) publishAll(ctx context.Context, to topic, lines []byte) error {
	for len(lines) > 0 {
		first, _, _ := bytes.Cut(lines, []byte("\n"))
		one := min(len(first)+1, len(lines))
		n := max(bytes.LastIndexByte(lines[:min(len(lines), s.most)], '\n')+1, one)
		err := s.publish(ctx, to, lines[:n])
		if errors.Is(err, nats.ErrMaxPayload) || hasCode(err, codeMessageTooLarge) {
			if n > one {
				s.most = n / 2
				continue
			}
			if err = s.publishLoss(ctx, to, lostToSize); err == nil && !s.toldOfSize {
				s.toldOfSize = true
				s.opts.Notice("%s: it had %d octets. Such records are left out", lostToSize, n)
			}
		}
		if err != nil {
			return err
		}
		lines = lines[n:]
	}
	return nil
}

func (s *sender) publishLoss(ctx context.Context, to topic, reason string) error {
	return s.publish(ctx, to, lossLine(s.opts.Probe, reason))
}

func lossLine(probe, reason string) []byte {
	line, _ := json.Marshal(record.Record{ // no field can fail
		Schema: record.Schema, Type: record.TypeLoss, Time: time.Now().UTC(), Probe: probe,
		Run: record.NewRun(), Seq: 1, Loss: &record.Loss{Reason: reason},
	})
	return append(line, '\n')
}

// publish makes the stream if there is none. One that exists keeps the settings that its operator gave it.
func (s *sender) publish(ctx context.Context, to topic, message []byte) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	sum := sha256.Sum256(message)
	send := func() error {
		_, err := s.js.Publish(ctx, to.prefix+s.opts.Probe, message, jetstream.WithMsgID(hex.EncodeToString(sum[:16])), jetstream.WithRetryAttempts(0))
		return err
	}
	if err := send(); !errors.Is(err, jetstream.ErrNoStreamResponse) {
		return err
	}
	if err := to.create(ctx, s.js, s.opts.Notice); err != nil {
		return err
	}
	return send()
}

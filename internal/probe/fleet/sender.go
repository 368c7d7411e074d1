package fleet

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"uplens/internal/probe/record"
)

// The reasons for a loss.
const (
	lostToDamage = "its spool was damaged"
	lostToSize   = "a record was above the broker's max_payload or the stream's max_msg_size"
)

// sender publishes a probe's lines on one connection.
type sender struct {
	js   jetstream.JetStream
	opts *PublisherOptions
	// most is the size at which lines are split into messages. It shrinks when the broker refuses one.
	most int
	// toldOfSize keeps a small limit from filling the log.
	toldOfSize bool
}

func newSender(js jetstream.JetStream, opts *PublisherOptions) *sender {
	return &sender{js: js, opts: opts, most: maxMessage}
}

// deliver publishes what the spool gave. No lines stand for damage.
func (s *sender) deliver(ctx context.Context, lines []byte) error {
	if len(lines) > 0 {
		return s.publishAll(ctx, records, lines)
	}
	err := s.publishLoss(ctx, records, lostToDamage)
	if err == nil {
		s.opts.Notice("a damaged record in %s is left out", s.opts.Spool)
	}
	return err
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
	line, err := json.Marshal(record.Record{
		Schema: record.Schema, Type: record.TypeLoss, Time: time.Now().UTC(), Probe: s.opts.Probe,
		Run: strings.ToLower(rand.Text()[:12]), Seq: 1, Loss: &record.Loss{Reason: reason},
	})
	if err != nil {
		return err
	}
	return s.publish(ctx, to, append(line, '\n'))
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

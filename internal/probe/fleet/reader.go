package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// clockSlack is how far a probe's clock may be ahead of the broker's. So much more is read than a query asks for.
const clockSlack = 5 * time.Minute

// Reader fetches the messages of the broker.
type Reader struct {
	dialer *dialer
	topic  topic
	since  time.Time
	// The last message that was read, in the stream that was made at this time.
	last    uint64
	created time.Time
}

// NewReader returns a reader that may pass over the records before since.
func NewReader(b Broker, since time.Time) (*Reader, error) {
	d, err := b.dialer("uplens fleet")
	return &Reader{dialer: d, topic: records, since: since}, err
}

// Read hands over the messages that the broker holds, and has not handed over yet.
func (r *Reader) Read(ctx context.Context, take func(message []byte)) error {
	return r.session(ctx, func(ctx context.Context, js jetstream.JetStream) error {
		stream, err := r.topic.find(ctx, js)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		return cmp.Or(r.consume(ctx, stream, false, take), obstacle(stream.CachedInfo()))
	})
}

// Follow hands over messages until ctx ends. It waits for a broker that is away, and tells of each change.
// It fails if the broker is away at the end.
func (r *Reader) Follow(ctx context.Context, take func(message []byte), notice func(format string, args ...any)) (away error) {
	for again := true; again; again = pause(ctx) {
		err := r.session(ctx, func(ctx context.Context, js jetstream.JetStream) error {
			stream, err := r.topic.find(ctx, js)
			for ; errors.Is(err, jetstream.ErrStreamNotFound) && pause(ctx); stream, err = r.topic.find(ctx, js) {
				away = nil
			}
			if err != nil {
				return err
			}
			if away != nil {
				away = nil
				notice("broker %v is back", r.dialer.Broker)
			}
			return r.consume(ctx, stream, true, take)
		})
		if ctx.Err() != nil {
			break
		}
		if away == nil || away.Error() != err.Error() {
			notice("%v; trying again", err)
		}
		away = err
	}
	return away
}

func (r *Reader) session(ctx context.Context, use func(context.Context, jetstream.JetStream) error) error {
	if err := r.dialer.session(ctx, use); err != nil {
		return fmt.Errorf("broker %v: %w", r.dialer.Broker, err)
	}
	return nil
}

func (r *Reader) consume(ctx context.Context, stream jetstream.Stream, follow bool, take func([]byte)) error {
	info := stream.CachedInfo()
	if !info.Created.Equal(r.created) || info.State.LastSeq < r.last { // the broker has lost its store, or the end of it
		r.last, r.created = 0, info.Created
	}
	from := jetstream.OrderedConsumerConfig{MaxResetAttempts: 3, FilterSubjects: r.topic.filter(&info.Config)}
	if r.last > 0 {
		from.DeliverPolicy, from.OptStartSeq = jetstream.DeliverByStartSequencePolicy, r.last+1
	} else if !r.since.IsZero() { // a record is stored after its time
		from.DeliverPolicy, from.OptStartTime = jetstream.DeliverByStartTimePolicy, new(r.since.Add(-clockSlack))
	}
	consumer, err := stream.OrderedConsumer(ctx, from)
	if err != nil || !follow && consumer.CachedInfo().NumPending == 0 {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(64))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		wait, cancel := ctx, func() {}
		if !follow {
			wait, cancel = context.WithTimeout(ctx, 3*patience)
		}
		m, err := messages.Next(jetstream.NextContext(wait))
		if cancel(); err != nil {
			return err
		}
		place, err := m.Metadata()
		if err != nil {
			return err
		}
		take(m.Data())
		if r.last = place.Sequence.Stream; !follow && (place.NumPending == 0 || r.last >= info.State.LastSeq) {
			return nil
		}
	}
}

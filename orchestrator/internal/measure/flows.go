package measure

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
)

// Traffic is a running total of test packets.
type Traffic struct {
	Sent, Received int64
	// Delay is the sum over the packets received.
	Delay time.Duration
}

func (t *Traffic) add(other Traffic) {
	t.Sent += other.Sent
	t.Received += other.Received
	t.Delay += other.Delay
}

type flowCounts struct {
	Traffic
	payload payload
	pairs   []pairTimes
	// hops is a sum over the hopped packets: those whose hops are known.
	hops, hopped int64
	delays       Histogram
	drops        Drops
}

// Sent counts a packet of one of a flow's pairs.
func (r *Recorder) Sent(now time.Duration, flow, pair int) {
	r.counting.Lock()
	defer r.counting.Unlock()
	if r.observer != nil {
		r.observer.Sent(now, flow)
	}
	if now >= r.plan.Warmup {
		r.flows[flow].Sent++
		r.flows[flow].pairs[pair].sent(now)
	}
}

// Received counts a packet of a flow that has arrived, if its sending was
// counted. hops is 0 where it is not known.
func (r *Recorder) Received(now time.Duration, flow, pair int, sentAt time.Duration, bytes, hops int) {
	r.counting.Lock()
	defer r.counting.Unlock()
	if r.observer != nil {
		r.observer.Received(now, flow, sentAt)
	}
	if sentAt < r.plan.Warmup {
		return
	}
	f := &r.flows[flow]
	f.Received++
	f.Delay += now - sentAt
	f.delays.Add(now - sentAt)
	if bytes > 0 {
		f.payload.add(payload{int64(bytes), 1, now, now, now - sentAt})
	}
	f.pairs[pair].arrived(now, sentAt, &r.plan.Flows[flow], r.plan.Warmup)
	if hops > 0 {
		f.hops += int64(hops)
		f.hopped++
	}
}

// Dropped counts a frame that was lost at a node, or on its way from there.
// flow is -1 for a frame of no flow.
func (r *Recorder) Dropped(now time.Duration, flow, node int, cause impairments.Cause) {
	r.counting.Lock()
	defer r.counting.Unlock()
	if r.observer != nil {
		r.observer.Dropped(now, flow, node, cause)
	}
	if now < r.plan.Warmup {
		return
	}
	*r.drops.of(cause)++
	if flow >= 0 {
		*r.flows[flow].drops.of(cause)++
	}
}

// SetUntraced records, by cause, all the frames that a medium which gives only totals has lost since the warm-up.
func (r *Recorder) SetUntraced(totals [impairments.Causes]uint64) {
	r.counting.Lock()
	defer r.counting.Unlock()
	for cause, count := range totals {
		*r.untraced.of(impairments.Cause(cause)) = int64(count)
	}
}

func (r *Recorder) describeDrops(result *Result) {
	result.Drops = r.drops
	for cause := range impairments.Cause(impairments.Causes) {
		if count := *r.untraced.of(cause); count > 0 {
			*result.Drops.of(cause) += count
			result.Unmeasured = append(result.Unmeasured, "flows.*.drops."+cause.String())
		}
	}
}

func (d *Drops) of(cause impairments.Cause) *int64 {
	switch cause {
	case impairments.DropBurst:
		return &d.Burst
	case impairments.DropCollision:
		return &d.Collision
	case impairments.DropQueue:
		return &d.Queue
	case impairments.DropOutOfRange:
		return &d.OutOfRange
	case impairments.DropNoRoute:
		return &d.NoRoute
	default:
		return &d.Loss
	}
}

func (r *Recorder) describeFlows(now time.Duration, result *Result) {
	var all flowCounts
	first, last := now, time.Duration(0)
	result.Flows = make(map[string]Flow, len(r.flows))
	for i, planned := range r.plan.Flows {
		counts := &r.flows[i]
		start, stop := max(planned.Start, r.plan.Warmup), min(planned.Stop, now)
		flow := Flow{Delivery: counts.delivery(stop - start), Hops: ratio(counts.hops, counts.hopped), Drops: counts.drops}
		if stop > start && len(planned.Pairs) > 0 {
			first, last = min(first, start), max(last, stop)
			var outage time.Duration
			for _, pair := range counts.pairs {
				outage = max(outage, pair.outage(&planned, start, stop, now))
			}
			flow.OutageS = seconds(outage)
		} else {
			result.Unmeasured = append(result.Unmeasured, extend("flows", planned.Name, false)+".goodput_bps")
		}
		if len(planned.Pairs) == 1 {
			if path, arrives := r.pairPath(i, 0); arrives {
				for _, node := range path {
					flow.Path = append(flow.Path, r.plan.Nodes[node].Name)
				}
			}
		}
		result.Flows[planned.Name] = flow
		all.add(counts.Traffic)
		all.payload.add(counts.payload)
		all.delays.Merge(&counts.delays)
	}
	if result.Delivery = all.delivery(last - first); last <= first {
		result.Unmeasured = append(result.Unmeasured, "delivery.goodput_bps")
	}
}

func (f *flowCounts) delivery(period time.Duration) Delivery {
	d := Delivery{Sent: f.Sent, Received: f.Received, Ratio: ratio(f.Received, f.Sent)}
	if period > 0 {
		d.GoodputBps = float64(f.payload.bytes*8) / max(period, f.payload.arriving()).Seconds()
	}
	if f.Received > 0 {
		d.DelayMs = Delay{
			Mean: new(Milliseconds(f.Delay / time.Duration(f.Received))),
			P50:  new(Milliseconds(f.delays.Quantile(0.5))),
			P99:  new(Milliseconds(f.delays.Quantile(0.99))),
		}
	}
	return d
}

// Milliseconds gives a duration in the result's unit, to the microsecond.
func Milliseconds(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond).Microseconds()) / 1000
}

func ratio(part, whole int64) *float64 {
	if whole == 0 {
		return nil
	}
	return new(float64(part) / float64(whole))
}

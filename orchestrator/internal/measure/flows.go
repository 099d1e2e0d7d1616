package measure

import (
	"time"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/format/dotted"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func addTraffic(t *result.Traffic, other result.Traffic) {
	t.Sent += other.Sent
	t.Received += other.Received
	t.Delay += other.Delay
}

type flowCounts struct {
	result.Traffic
	payload payload
	pairs   []pairTimes
	// hops is a sum over the hopped packets: those whose hops are known.
	hops, hopped int64
	delays       Histogram
	drops        result.Drops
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
	*dropsOf(&r.drops, cause)++
	if flow >= 0 {
		*dropsOf(&r.flows[flow].drops, cause)++
	}
}

// SetUntraced records, by cause, all the frames that a medium which gives only totals has lost since the warm-up.
func (r *Recorder) SetUntraced(totals [impairments.Causes]uint64) {
	r.counting.Lock()
	defer r.counting.Unlock()
	for cause, count := range totals {
		*dropsOf(&r.untraced, impairments.Cause(cause)) = int64(count)
	}
}

func (r *Recorder) describeDrops(res *result.Result) {
	res.Drops = r.drops
	for cause := range impairments.Cause(impairments.Causes) {
		if count := *dropsOf(&r.untraced, cause); count > 0 {
			*dropsOf(&res.Drops, cause) += count
			res.Unmeasured = append(res.Unmeasured, "flows.*.drops."+cause.String())
		}
	}
}

func dropsOf(d *result.Drops, cause impairments.Cause) *int64 {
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

func (r *Recorder) describeFlows(now time.Duration, res *result.Result) {
	var all flowCounts
	first, last := now, time.Duration(0)
	res.Flows = make(map[string]result.Flow, len(r.flows))
	for i, planned := range r.plan.Flows {
		counts := &r.flows[i]
		start, stop := max(planned.Start, r.plan.Warmup), min(planned.Stop, now)
		flow := result.Flow{Delivery: counts.delivery(stop - start), Hops: ratio(counts.hops, counts.hopped), Drops: counts.drops}
		if stop > start && len(planned.Pairs) > 0 {
			first, last = min(first, start), max(last, stop)
			var outage time.Duration
			for _, pair := range counts.pairs {
				outage = max(outage, pair.outage(&planned, start, stop, now))
			}
			flow.OutageS = seconds(outage)
		} else {
			res.Unmeasured = append(res.Unmeasured, dotted.Extend("flows", planned.Name, false)+".goodput_bps")
		}
		if len(planned.Pairs) == 1 {
			if path, arrives := r.pairPath(i, 0); arrives {
				for _, node := range path {
					flow.Path = append(flow.Path, r.plan.Nodes[node].Name)
				}
			}
		}
		res.Flows[planned.Name] = flow
		addTraffic(&all.Traffic, counts.Traffic)
		all.payload.add(counts.payload)
		all.delays.Merge(&counts.delays)
	}
	if res.Delivery = all.delivery(last - first); last <= first {
		res.Unmeasured = append(res.Unmeasured, "delivery.goodput_bps")
	}
}

func (f *flowCounts) delivery(period time.Duration) result.Delivery {
	d := result.Delivery{Sent: f.Sent, Received: f.Received, Ratio: ratio(f.Received, f.Sent)}
	if period > 0 {
		d.GoodputBps = float64(f.payload.bytes*8) / max(period, f.payload.arriving()).Seconds()
	}
	if f.Received > 0 {
		d.DelayMs = result.Delay{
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

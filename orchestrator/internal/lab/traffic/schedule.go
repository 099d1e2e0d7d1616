package traffic

import (
	"container/heap"
	"iter"
	"time"

	"github.com/meshbed/meshbed/topologies"
)

// A turn is the next packet of one pair of a UDP flow.
type turn struct {
	at         time.Duration
	flow, pair int
}

// turns lists every UDP packet of the flows in time order.
func turns(flows []topologies.Flow) iter.Seq[turn] {
	return func(yield func(turn) bool) {
		var waiting queue
		for i, flow := range flows {
			for j, pair := range flow.Pairs {
				if first := flow.Start + pair.Offset; !flow.TCP && first < flow.Stop {
					waiting = append(waiting, turn{first, i, j})
				}
			}
		}
		heap.Init(&waiting)
		for len(waiting) > 0 && yield(waiting[0]) {
			flow := &flows[waiting[0].flow]
			if waiting[0].at += flow.Interval; waiting[0].at < flow.Stop {
				heap.Fix(&waiting, 0)
			} else {
				heap.Pop(&waiting)
			}
		}
	}
}

type queue []turn

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].at < q[j].at }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)        { *q = append(*q, t.(turn)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

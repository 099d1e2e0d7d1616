package result

// FormatVersion is the version of result.json.
const FormatVersion = 1

// Verdict says how a run ended.
type Verdict string

// The verdicts.
const (
	// Pass means that the run completed and every expectation held.
	Pass Verdict = "pass"
	// Fail means that an expectation or a command failed, or a daemon died unasked.
	Fail Verdict = "fail"
	// Invalid means that the host could not keep time, so the figures say nothing of the protocol.
	Invalid Verdict = "invalid"
	// Interrupted means that the run was stopped before its end.
	Interrupted Verdict = "interrupted"
)

// Result is what a run measured: the content of result.json. Counters cover
// the time from the warm-up to the end. A nil pointer is a figure that does
// not exist, such as a ratio of nothing.
type Result struct {
	// Version is the FormatVersion that wrote the result.
	Version int `json:"version"`
	// Scenario is the scenario's name.
	Scenario string `json:"scenario"`
	// Seed decided all that is random in the run.
	Seed uint64 `json:"seed"`
	// Backend is netns, docker or virtual.
	Backend string `json:"backend"`
	// Medium is netem or air: the one that was used.
	Medium string `json:"medium"`
	// Verdict says how the run ended.
	Verdict Verdict `json:"verdict"`
	// Problems says why the verdict is not pass, apart from failed expectations.
	Problems []string `json:"problems"`
	// Notes say what the figures leave out, and where they contradict each other.
	Notes []string `json:"notes"`
	// Unmeasured lists, by dotted path, the counters that this run could not take. They
	// are 0 here, and null in result.json, in Lookup and in expectations. A * is any name.
	Unmeasured []string `json:"unmeasured"`
	// Size is that of the network.
	Size Size `json:"size"`
	// MeasuredS is the length of the counted time.
	MeasuredS float64 `json:"measured_s"`

	// Reachability is, at the end, the share of joined ordered pairs whose forwarding path arrives.
	Reachability *float64 `json:"reachability"`
	// ReachabilityMean is its mean over the counted time.
	ReachabilityMean *float64 `json:"reachability_mean"`
	// Connectivity is, at the end, the share of all ordered pairs of live nodes that working links join.
	Connectivity *float64 `json:"connectivity"`
	// ConnectivityMean is its mean over the counted time.
	ConnectivityMean *float64 `json:"connectivity_mean"`
	// Loops counts, at the end, the ordered pairs whose forwarding path runs in a circle.
	Loops int64 `json:"loops"`
	// Stretch is, at the end, the hops of the paths that arrive over those of the shortest ones.
	Stretch *float64 `json:"stretch"`
	// ConvergenceS is when reachability first was 1.
	ConvergenceS *float64 `json:"convergence_s"`

	// Events are in the order of the scenario file.
	Events []Event `json:"events"`
	// Delivery is that of all flows together.
	Delivery Delivery `json:"delivery"`
	// Flows are by name.
	Flows map[string]Flow `json:"flows"`
	// Drops are those of all frames.
	Drops Drops `json:"drops"`
	// Control is the routing traffic.
	Control Control `json:"control"`
	// Routing is the daemons' work.
	Routing Routing `json:"routing"`
	// Nodes are by name.
	Nodes map[string]Node `json:"nodes"`
	// Commands are by the name of their run event.
	Commands map[string]Command `json:"commands"`
	// Expectations are the checks, those of expect events first.
	Expectations []Expectation `json:"expectations"`
	// Host is what the run cost.
	Host Host `json:"host"`

	// Dir is the result folder.
	Dir string `json:"-"`
}

// Size counts nodes, and pairs of nodes that were linked at any time.
type Size struct {
	// Nodes counts the scenario's nodes.
	Nodes int `json:"nodes"`
	// Links counts the pairs.
	Links int `json:"links"`
}

// Event is one event of the scenario.
type Event struct {
	// AtS is its time in the scenario.
	AtS float64 `json:"at_s"`
	// Event says what happened, in words.
	Event string `json:"event"`
	// RecoveryS is how long after the event routes were first complete: to every
	// joined node, and to every announced network.
	RecoveryS *float64 `json:"recovery_s"`
	// SettledS is how long after the event they became complete for the last time
	// before the next event or the end. It is nil if they were not complete then.
	SettledS *float64 `json:"settled_s"`
	// CutOff counts the live nodes that the event parted from the largest piece of
	// the component that they were in. It is nil if the run ended before the event.
	CutOff *int `json:"cut_off"`
	// Connectivity is that of the network just after the event.
	Connectivity *float64 `json:"connectivity"`
	// Caveat says why RecoveryS or SettledS is not the doing of this event alone, or is empty.
	Caveat string `json:"caveat"`
}

// Delivery describes test traffic.
type Delivery struct {
	// Sent counts the packets that were sent.
	Sent int64 `json:"sent"`
	// Received counts those of them that arrived.
	Received int64 `json:"received"`
	// Ratio is Received over Sent.
	Ratio *float64 `json:"ratio"`
	// GoodputBps is the payload received over the time in which it was sent or, if that is longer, in which it arrived.
	GoodputBps float64 `json:"goodput_bps"`
	// DelayMs is over the packets received.
	DelayMs Delay `json:"delay_ms"`
}

// Delay is one-way, in milliseconds.
type Delay struct {
	// Mean is over all packets, and P50 and P99 are the median and the 99th percentile.
	Mean *float64 `json:"mean"`
	P50  *float64 `json:"p50"`
	P99  *float64 `json:"p99"`
}

// Flow describes one flow of the scenario.
type Flow struct {
	Delivery
	// OutageS is the longest time for which one pair's packets did not arrive.
	OutageS *float64 `json:"outage_s"`
	// Hops is the mean over the packets received.
	Hops *float64 `json:"hops"`
	// Path is the forwarding path at the end, for a flow of one pair whose path arrives.
	Path []string `json:"path"`
	// Drops are those of the flow's own packets.
	Drops Drops `json:"drops"`
}

// Drops counts frames that did not reach a receiver they were meant for, by cause.
type Drops struct {
	// Loss is the link's random loss.
	Loss int64 `json:"loss"`
	// Burst is loss in the bad state of a link with bursts.
	Burst int64 `json:"burst"`
	// Collision is from frames that overlapped at the receiver.
	Collision int64 `json:"collision"`
	// Queue is from a sender's full queue.
	Queue int64 `json:"queue"`
	// OutOfRange is from a next hop that no link led to.
	OutOfRange int64 `json:"out_of_range"`
	// NoRoute is from a node that had no route.
	NoRoute int64 `json:"no_route"`
}

// Control is routing traffic on the wire. Its bytes include IP and UDP headers.
type Control struct {
	// Packets, Messages and Bytes count what was sent. A packet may hold several messages.
	Packets  int64 `json:"packets"`
	Messages int64 `json:"messages"`
	Bytes    int64 `json:"bytes"`
	// PacketsReceived and BytesReceived count it at every receiver.
	PacketsReceived int64 `json:"packets_received"`
	BytesReceived   int64 `json:"bytes_received"`
	// ByType holds the OLSR message types that were sent.
	ByType map[string]Messages `json:"by_type"`
}

// Messages counts the messages of one type, in their own bytes.
type Messages struct {
	// Messages and Bytes count what was sent, forwarded messages too.
	Messages int64 `json:"messages"`
	Bytes    int64 `json:"bytes"`
	// BytesReceived counts them at every receiver.
	BytesReceived int64 `json:"bytes_received"`
}

// Routing is the daemons' work. Only holsrd can tell Changes and Calculations.
type Routing struct {
	// Changes counts the changes that called for a new routing table.
	Changes *int64 `json:"changes"`
	// Calculations counts how often they worked their routes out.
	Calculations *int64 `json:"calculations"`
	// TableSize is at the end.
	TableSize TableSize `json:"table_size"`
}

// TableSize describes the routes that live nodes hold at the end.
type TableSize struct {
	// Mean and Max are in routes for each node.
	Mean *float64 `json:"mean"`
	Max  int      `json:"max"`
}

// Node is one node at the end.
type Node struct {
	// Addresses are by radio.
	Addresses map[string]string `json:"addresses"`
	// Routes counts those of its forwarding table.
	Routes int `json:"routes"`
	// Heads names the node's cluster head by level. It is nil where holsrd does not run.
	Heads map[string]string `json:"heads"`
}

// Command is the outcome of a run event.
type Command struct {
	// ExitCode is as a shell gives it.
	ExitCode int `json:"exit_code"`
	// Output is standard output and standard error together.
	Output string `json:"output"`
}

// Expectation is one check, with the value that was measured.
type Expectation struct {
	// Expression is as the scenario states it.
	Expression string `json:"expression"`
	// Value is that of the field that it names.
	Value Value `json:"value"`
	// OK says that it held.
	OK bool `json:"ok"`
	// AtS is the time of an expect event, and nil for a check of the final result.
	AtS *float64 `json:"at_s"`
	// Line is where the scenario states it, or 0.
	Line int `json:"line"`
}

// Host is what the run cost. It is the only part of a virtual run's result that varies.
type Host struct {
	// SetupS is the time until every daemon had been started.
	SetupS float64 `json:"setup_s"`
	// TeardownS is the time from the end until nothing of the lab was left.
	TeardownS float64 `json:"teardown_s"`
	// WallS is the whole run by the host's clock.
	WallS float64 `json:"wall_s"`
	// DaemonCPUS is the processor time of all daemons together.
	DaemonCPUS *float64 `json:"daemon_cpu_s"`
	// TestbedCPUS is that of meshbed itself.
	TestbedCPUS float64 `json:"testbed_cpu_s"`
	// DaemonPSSKiB is the mean proportional set size of a daemon, at the end.
	DaemonPSSKiB *float64 `json:"daemon_pss_kib"`
	// LateMs is how long after their time frames were handed over.
	LateMs Lateness `json:"late_ms"`
	// LinkLateMs is the same for link changes and events.
	LinkLateMs Lateness `json:"link_late_ms"`
	// DroppedFrames were lost by the host itself, for want of CPU or buffers.
	DroppedFrames int64 `json:"dropped_frames"`
}

// Lateness is in milliseconds.
type Lateness struct {
	// P99 is the 99th percentile, and Max the worst.
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

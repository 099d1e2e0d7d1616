package measure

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
	Version  int     `json:"version"`
	Scenario string  `json:"scenario"`
	Seed     uint64  `json:"seed"`
	Backend  string  `json:"backend"`
	Medium   string  `json:"medium"`
	Verdict  Verdict `json:"verdict"`
	// Problems says why the verdict is not pass, apart from failed expectations.
	Problems []string `json:"problems"`
	// Notes say what the figures leave out, and where they contradict each other.
	Notes []string `json:"notes"`
	// Unmeasured lists, by dotted path, the counters that this run could not take. They
	// are 0 here, and null in result.json, in Lookup and in expectations. A * is any name.
	Unmeasured []string `json:"unmeasured"`
	Size       Size     `json:"size"`
	MeasuredS  float64  `json:"measured_s"`

	// Reachability is, at the end, the share of joined ordered pairs whose forwarding path arrives.
	Reachability     *float64 `json:"reachability"`
	ReachabilityMean *float64 `json:"reachability_mean"`
	// Connectivity is, at the end, the share of all ordered pairs of live nodes that working links join.
	Connectivity     *float64 `json:"connectivity"`
	ConnectivityMean *float64 `json:"connectivity_mean"`
	Loops            int64    `json:"loops"`
	Stretch          *float64 `json:"stretch"`
	ConvergenceS     *float64 `json:"convergence_s"`

	// Events are in the order of the scenario file.
	Events       []Event            `json:"events"`
	Delivery     Delivery           `json:"delivery"`
	Flows        map[string]Flow    `json:"flows"`
	Drops        Drops              `json:"drops"`
	Control      Control            `json:"control"`
	Routing      Routing            `json:"routing"`
	Nodes        map[string]Node    `json:"nodes"`
	Commands     map[string]Command `json:"commands"`
	Expectations []Expectation      `json:"expectations"`
	Host         Host               `json:"host"`

	// Dir is the result folder.
	Dir string `json:"-"`
}

// Size counts nodes, and pairs of nodes that were linked at any time.
type Size struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`
}

// Event is one event of the scenario.
type Event struct {
	AtS   float64 `json:"at_s"`
	Event string  `json:"event"`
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
	Sent     int64    `json:"sent"`
	Received int64    `json:"received"`
	Ratio    *float64 `json:"ratio"`
	// GoodputBps is the payload received over the time in which it was sent or, if that is longer, in which it arrived.
	GoodputBps float64 `json:"goodput_bps"`
	DelayMs    Delay   `json:"delay_ms"`
}

// Delay is one-way, in milliseconds.
type Delay struct {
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
	Path  []string `json:"path"`
	Drops Drops    `json:"drops"`
}

// Drops counts frames that did not reach a receiver they were meant for, by cause.
type Drops struct {
	Loss       int64 `json:"loss"`
	Burst      int64 `json:"burst"`
	Collision  int64 `json:"collision"`
	Queue      int64 `json:"queue"`
	OutOfRange int64 `json:"out_of_range"`
	NoRoute    int64 `json:"no_route"`
}

// Control is routing traffic on the wire. Its bytes include IP and UDP headers.
type Control struct {
	Packets         int64 `json:"packets"`
	Messages        int64 `json:"messages"`
	Bytes           int64 `json:"bytes"`
	PacketsReceived int64 `json:"packets_received"`
	BytesReceived   int64 `json:"bytes_received"`
	// ByType holds the OLSR message types that were sent.
	ByType map[string]Messages `json:"by_type"`
}

// Messages counts the messages of one type, in their own bytes.
type Messages struct {
	Messages int64 `json:"messages"`
	Bytes    int64 `json:"bytes"`
	// BytesReceived counts them at every receiver.
	BytesReceived int64 `json:"bytes_received"`
}

// Routing is the daemons' work. Only holsrd can tell Changes and Calculations.
type Routing struct {
	Changes      *int64    `json:"changes"`
	Calculations *int64    `json:"calculations"`
	TableSize    TableSize `json:"table_size"`
}

// TableSize describes the routes that live nodes hold at the end.
type TableSize struct {
	Mean *float64 `json:"mean"`
	Max  int      `json:"max"`
}

// Node is one node at the end.
type Node struct {
	// Addresses are by radio.
	Addresses map[string]string `json:"addresses"`
	Routes    int               `json:"routes"`
	// Heads names the node's cluster head by level. It is nil where holsrd does not run.
	Heads map[string]string `json:"heads"`
}

// Command is the outcome of a run event.
type Command struct {
	ExitCode int    `json:"exit_code"`
	Output   string `json:"output"`
}

// Expectation is one check, with the value that was measured.
type Expectation struct {
	Expression string `json:"expression"`
	Value      Value  `json:"value"`
	OK         bool   `json:"ok"`
	// AtS is the time of an expect event, and nil for a check of the final result.
	AtS *float64 `json:"at_s"`
	// Line is where the scenario states it, or 0.
	Line int `json:"line"`
}

// Host is what the run cost. It is the only part of a virtual run's result that varies.
type Host struct {
	SetupS       float64  `json:"setup_s"`
	TeardownS    float64  `json:"teardown_s"`
	WallS        float64  `json:"wall_s"`
	DaemonCPUS   *float64 `json:"daemon_cpu_s"`
	TestbedCPUS  float64  `json:"testbed_cpu_s"`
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
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

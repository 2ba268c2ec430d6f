package datasets

// Roles say what a frame's columns mean and which rows count. An empty role is inferred
// where names and values leave no doubt.
type Roles struct {
	// Time names the time column; with several, the first that is not blank is used.
	Time []string
	// Event names the status column, or is "none" when every row is an event.
	// Censored names one that is coded the other way round.
	Event, Censored string
	// EventValues lists the status codes that are events.
	EventValues []string
	// Competing makes every status code but CensorValue a cause of its own. With "none", every code is.
	Competing   bool
	CensorValue string
	// Untimed asks for a status without a time, as in matched sets: every Time is 1.
	Untimed bool

	Entry string
	// SinceEntry counts time from each row's entry, not on the file's own scale.
	SinceEntry bool
	// After keeps those still followed past this time, who then enter at it. 0 is off.
	After float64
	// Until censors at this time all who are followed beyond it. 0 is off.
	Until float64
	// Calendar names the day on which each follow-up began. It only places lines in a chart.
	Calendar string

	Left, Right  string
	LeftCensored bool

	// From and To name date columns. Unit is days, weeks, months or years;
	// without dates it only names the unit of Time.
	From, To, Unit, Cutoff string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string

	// Deaths, Withdrawn and Entering name a life table's counts; any two make the data grouped.
	Deaths, Withdrawn, Entering string

	// Group and Strata name columns. A numeric one may carry cuts: age@median,
	// age@quartiles or age@50/65.
	Group, Strata []string
	Cluster       string
	Weights       string
	Where         string
	// Covariates are further columns in use: rows that lack one are dropped.
	Covariates []string
}

// A Cohort is the rows of a frame that its roles select, in the file's order.
// A nil column is absent. Columns may share memory with the frame: treat them as read-only.
type Cohort struct {
	// Roles are as settled, with all that was inferred filled in.
	Roles Roles
	// Row is each element's row in the frame.
	Row []int32
	// Time is the exit, or with Right the left end of (Time, Right]: equal ends are exact,
	// +Inf is right-censored, and otherwise a Time of 0 is left-censored.
	Time, Right []float64
	// Event is true unless the row is right-censored.
	Event         []bool
	Entry, Weight []float64
	// Start is when each follow-up began, from the From or Calendar column, in the unit of
	// Time for plain numbers and in days since 1970-01-01 when StartIsDate.
	Start       []float64
	StartIsDate bool
	// These hold only levels that occur. Cause is 0 on censored rows, where it means nothing.
	Group, Stratum, Cluster, Cause Factor
	// GroupScores are the groups' values, when one numeric column defines them.
	GroupScores []float64
	// Grouped marks life-table counts. Each interval becomes up to two weighted rows at its
	// start, one of deaths and one of withdrawals, and Breaks lists the starts.
	Grouped bool
	Breaks  []float64
	// Unit names the unit of time, as in "days", or is empty when nothing tells it.
	Unit string
	// Taken says in words what each role was read from, as in "time = weeks".
	Taken   []string
	Dropped []Dropped
	Notes   []Note
	// droppedFor holds, by frame row, 1 more than a place in Dropped, or 0.
	droppedFor []uint16
}

// Reason is the reason in Dropped for which a row of the frame is left out, or "" if it is not.
func (c *Cohort) Reason(row int) string {
	if c.droppedFor == nil || c.droppedFor[row] == 0 {
		return ""
	}
	return c.Dropped[c.droppedFor[row]-1].Reason
}

// Dropped counts the rows left out for one reason.
type Dropped struct {
	Reason string
	Rows   int
}

// A Note is a remark on how data were read.
type Note struct{ Code, Text string }

// A Question is the error for data that can be read in more than one way.
type Question struct {
	// Text is the whole message for print mode. It names the flags that answer it.
	Text string
	// Prompt is the short question that the explorer asks.
	Prompt  string
	Answers []Answer
	// cause is the [*RowError] of a value that raises the question, if one does.
	cause error
}

// An Answer is one way to settle a [Question]: set Flag, named without its dashes, to Value.
type Answer struct {
	Label       string
	Flag, Value string
}

func (q *Question) Error() string { return q.Text }

func (q *Question) Unwrap() error { return q.cause }

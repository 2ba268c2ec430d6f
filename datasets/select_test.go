package datasets

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"
)

const (
	ages  = "time,status,age,sex / 1,1,40,f / 2,1,50,m / 3,1,60,f / 4,1,70,m / 5,1,NA,f"
	spans = "start,end,died / 2021-02-01,2021-04-03,1 / 2021-03-01,2022-03-01,1 / 2021-06-15,,0 / 2022-01-05,2022-02-01,1"
)

func TestSelect(t *testing.T) {
	dated := Roles{From: "a", To: "b"}
	for _, c := range []struct {
		name, text string
		roles      Roles
		want, note string
	}{
		{"plain", "time,status / 3,1 / 4,0", Roles{}, "3 4+", ""},
		{"any letter case", "Weeks,DIED / 3,1 / 4,0", Roles{Time: of("weeks")}, "3 4+", ""},
		{"one and two", "futime,status / 3,2 / 4,1", Roles{}, "3 4+", "event_coding"},
		{"coding precedes the filter", "time,status / 3,2 / 4,1", Roles{Where: "time > 3"}, "4+", "rows_dropped"},
		{"words", "time,status / 3,Dead / 4,alive / 5,DEAD / 6,?", Roles{}, "3 4+ 5", "rows_dropped"},
		{"words under any name", "time,x / 3,dead / 4,alive", Roles{}, "3 4+", "event_coding"},
		{"numbered words", "OS_MONTHS,OS_STATUS / 3,1:DECEASED / 4,0:LIVING", Roles{}, "3 4+", "event_coding"},
		{"against censored", "time,status / 3,weaned / 4,censored", Roles{}, "3 4+", "event_coding"},
		{"censored", "time,censored / 3,FALSE / 4,TRUE", Roles{}, "3 4+", "event_coding"},
		{"words are never reversed", "time,censor / 3,dead / 4,alive", Roles{}, "3 4+", "event_coding"},
		{"CNSR", "AVAL,CNSR / 3,0 / 4,1 / 5,2", Roles{}, "3 4+ 5+", "event_coding"},
		{"event values", "time,status / 3,2 / 4,1 / 5,3 / 6,0", Roles{EventValues: of("2", "3.0")}, "3 4+ 5 6+", "event_coding"},
		{"matching end point", "os_days,pfs_days,os_event,pfs_event / 9,3,0,1", Roles{Time: of("pfs_days")}, "3", ""},
		{"a calendar year is no time", "year,dtime,death / 1992,5,1", Roles{}, "5", ""},
		{"stset", "studytime,died,_t0,_t,_d / 9,1,1,5,0 / 9,1,0,6,1", Roles{}, "1>5+ 0>6", ""},
		{"marks", "time,x / 3,a / 4+,a / 5 *,b", Roles{}, "3 4+ 5+", "event_coding"},
		{"marks and blanks", "time,x / >3,a / NA,a / 5,b / <NA>,b", Roles{}, "3+ 5", "rows_dropped"},
		{"marks with decimal commas", "time;x / 3,5+;a / 1.200,5;a", Roles{}, "3.5+ 1200.5", "event_coding"},
		{"marks under a filter", "time,x / 3,a / 4+,a", Roles{Where: "TIME > 3"}, "4+", "event_coding"},
		{"below a limit", "level / <3 / 4 / 5+", Roles{}, "(0,3] 4 5+", "event_coding"},
		{"left-censored", "time,status / 3,0 / 4,1", Roles{LeftCensored: true}, "(0,3] 4", ""},
		{"intervals", "left,right / 1,3 / ,2 / 4, / 5,Inf / 6,6 / NA,NA", Roles{}, "(1,3] (0,2] 4+ 5+ 6", "rows_dropped"},
		{"split time", "a,b,status / 1,,1 / ,4,0 / 2,9,1", Roles{Time: of("a", "b")}, "1 4+ 2", ""},
		{"blanks of one outcome", "time,status / 1,1 / ,0 / 2,1 / ,0", Roles{}, "1 2", "missing_follows_status"},
		{"entry", "entry,time,status / 0,2,1 / 3,3,1 / 1,5,0", Roles{}, "0>2 1>5+", "rows_dropped"},
		{"start and stop", "tstart,tstop,event / 1,2,1", Roles{}, "1>2", ""},
		{"start alone is no entry", "start,time,event / 1,2,1", Roles{}, "2", ""},
		{"no entry", "entry,time,status / 9,2,1", Roles{Entry: "none"}, "2", ""},
		{"since entry, then after", "entry,time,status / 1,3,1 / 2,7,1", Roles{SinceEntry: true, After: 2}, "2>5", "rows_dropped"},
		{"after", "entry,time,status / 1,3,1 / 1,5,1 / 4,7,0", Roles{After: 3}, "3>5 4>7+", "rows_dropped"},
		{"until", "time,status / 2,1 / 3,1 / 5,1 / 6,0", Roles{Until: 3}, "2 3 3+ 3+", ""},
		{"after and until", "entry,time,status / 0,1,1 / 1,5,1 / 3,4,1 / 4,7,1", Roles{After: 2, Until: 4}, "2>4+ 3>4", "rows_dropped"},
		{"until hides a cause", "time,status / 1,1 / 2,0 / 5,2", Roles{Competing: true, Until: 3}, "1=1 2+ 3+", "event_coding"},
		{"weights", "time,status,n / 1,1,3 / 2,0,0 / 3,0,1", Roles{Weights: "n"}, "1*3 3+*1", "rows_dropped"},
		{"causes by zero", "time,status / 1,2 / 2,0 / 3,1", Roles{Competing: true}, "1=2 2+ 3=1", "event_coding"},
		{"causes by word", "time,outcome / 1,death / 2,Alive / 3,relapse", Roles{Competing: true, Where: "time > 1"}, "2+ 3=relapse", "event_coding"},
		{"causes without a zero", "time,status / 1,2 / 2,1", Roles{Competing: true}, "1=2 2=1", "event_coding"},
		{"no censoring code", "time,status / 1,a / 2,b", Roles{Competing: true, CensorValue: "none"}, "1=a 2=b", "event_coding"},
		{"an absent censoring word", "time,status / 1,a / 2,b", Roles{Competing: true, CensorValue: "censored"}, "1=a 2=b", "value_absent"},
		{"untimed", "set,case / 1,1 / 1,0", Roles{Untimed: true}, "1 1+", ""},
		{"two groupings", "time,status,a,b / 1,1,male,2 / 2,1,female,10", Roles{Group: of("a", "b")}, "1:male, 2 2:female, 10", ""},
		{"median", ages, Roles{Group: of("age@median")}, "1:age ≤ 55 2:age ≤ 55 3:age > 55 4:age > 55", "rows_dropped"},
		{"quartiles", ages, Roles{Group: of("AGE@quartiles")}, "1:age ≤ 47.5 2:47.5 < age ≤ 55 3:55 < age ≤ 62.5 4:age > 62.5", "rows_dropped"},
		{"cut points", ages, Roles{Group: of("age@60/40")}, "1:age ≤ 40 2:40 < age ≤ 60 3:40 < age ≤ 60 4:age > 60", "rows_dropped"},
		{"weighted median", "time,status,x,n / 1,1,1,3 / 2,1,2,1 / 3,1,3,1", Roles{Group: of("x@median"), Weights: "n"}, "1*3:x ≤ 1 2*1:x > 1 3*1:x > 1", ""},
		{"lookalike groups", "time,status,g / 1,1,RT / 2,1,rt", Roles{Group: of("g")}, "1:RT 2:rt", "similar_groups"},
		{"covariates", ages, Roles{Covariates: of("age"), Group: of("none")}, "1 2 3 4", "rows_dropped"},
		{"a filter hides a bad row", "time,status / -1,1 / 2,1", Roles{Where: "time >= 0"}, "2", "rows_dropped"},
		{"deaths and withdrawn", "year,deaths,withdrawn / 0,5,0 / 1,2,3", Roles{}, "0*5 1*2 1+*3", ""},
		{"entering and withdrawn", "year,entering,withdrawn / 0-1,10,1 / 1-2,6,2", Roles{}, "0*3 0+*1 1*4 1+*2", ""},
		{"entering and deaths by group", "t,n,d,g / 0,5,1,a / 1,2,2,a / 0,3,1,b", Roles{Entering: "n", Deaths: "d", Group: of("g")}, "0*1:a 0+*2:a 1*2:a 0*1:b 0+*2:b", ""},
		{"cut-off", spans, Roles{From: "start", To: "end", Cutoff: "2021-12-31"}, "61 305+ 199+", "rows_dropped"},
		{"no cut-off", spans, Roles{From: "start", To: "end"}, "61 365 27", "rows_dropped"},
		{"weeks", "a,b / 2020-02-22,2020-03-07", Roles{From: "a", To: "b", Unit: "weeks"}, "2", ""},
		{"years", "a,b / 2000-01-01,2004-01-01", Roles{From: "a", To: "b", Unit: "years"}, "4", ""},
		{"one column settles the other's order", "a,b / 01/02/2021,13/02/2021", dated, "12", ""},
		{"month first", "a,b / 01/02/2021,02/02/2021", Roles{From: "a", To: "b", DateOrder: "mdy"}, "31", ""},
		{"month names", `a,b / 04MAR2021,"March 9th, 2021" / 4-Mar-21,Fri 5 March 2021`, dated, "5 1", "short_years"},
		{"across 2000", "a,b / 31/12/99,02/01/00", dated, "2", "short_years"},
		{"serials", "a,b / 44197,2021-01-11", dated, "10", "date_serials"},
		{"compact dates and clocks", "a,b / 20210101,2021-01-02T12:00:00Z / 20210101,2021-01-01 6:00 PM", dated, "1.5 0.75", ""},
		{"entry as a date", "a,b,c / 2021-01-01,2021-01-11,2021-01-04", Roles{From: "a", To: "b", Entry: "c"}, "3>10", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := selectText(t, lines(c.text), c.roles)
			if err != nil {
				t.Fatal(err)
			}
			if spell(got) != c.want {
				t.Errorf("got %s, want %s", spell(got), c.want)
			}
			if c.note == "" && len(got.Notes) > 0 || c.note != "" && noteText(got.Notes, c.note) == "" {
				t.Errorf("notes %v, want %q", got.Notes, c.note)
			}
			again, err := selectText(t, lines(c.text), got.Roles)
			if err != nil || spell(again) != c.want || !reflect.DeepEqual(again.Roles, got.Roles) {
				t.Errorf("the settled roles %+v give %+v, %v", got.Roles, again, err)
			}
		})
	}
}

func TestSelectRefuses(t *testing.T) {
	dated := Roles{From: "a", To: "b"}
	for _, c := range []struct {
		text  string
		roles Roles
		want  []string
	}{
		{"time,status / 1,1 /  / -2,1", Roles{}, of("line 4", "negative", "-2")},
		{"time,status / 1,1 / Inf,1", Roles{}, of("line 3", "infinite")},
		{"time,status / 1,1 / 1O,1", Roles{}, of("line 3", `"1O"`)},
		{"Time (weeks),Status / ten,Dead / 4,Alive / 5,Dead / 6,Dead", Roles{}, of("line 2", `"ten"`)},
		{"time,status / 1,1 / 0x10,1", Roles{}, of("line 3", `"0x10"`)},
		{"time / 4+ / 5 / NA+", Roles{}, of("line 4", `"NA+"`)},
		{"time,status / 4+,1", Roles{}, of("line 2", "4+", "--event none")},
		{"weeks,died / 1,1", Roles{Time: of("week")}, of(`did you mean "weeks"`)},
		{"weeks,died / 1,1", Roles{Group: of("hospital")}, of("weeks and died")},
		{"entry,time,status / 5,4,1", Roles{}, of("line 2", "--entry none")},
		{"left,right / 1,3 / 5,2", Roles{}, of("line 3", "(5)", "(2)")},
		{"left,right / 1,3", Roles{After: 1}, of("--after")},
		{"left,right / 1,3", Roles{Until: 1}, of("--until", "intervals")},
		{"year,deaths,withdrawn / 0,5,0", Roles{Until: 1}, of("--until", "counts")},
		{"time,status / 5,1", Roles{After: 2, Until: 2}, of("--until", "later")},
		{"time,status,w / 1,1,0.5", Roles{Weights: "w"}, of("line 2", "whole")},
		{"time,status / 1,1 / 2,0", Roles{EventValues: of("2")}, of(`"2"`, "0 and 1")},
		{"time,status / 1,1", Roles{Event: "status", Censored: "status"}, of("--event", "--censored")},
		{"time,status / 1,1", Roles{SinceEntry: true}, of("--entry")},
		{"time,status / 1,1", Roles{After: 1}, of("no rows are left", "1 not followed past 1")},
		{"year,entering,deaths,withdrawn / 0,10,2,1 / 1,8,1,1", Roles{}, of("line 2", "line 3")},
		{"year,entering,withdrawn / 0,10,5 / 1,8,1", Roles{}, of("line 2")},
		{"year,deaths,withdrawn / 0,1,1 / 0,1,1", Roles{}, of("line 3", "--group")},
		{"year,deaths,withdrawn / 0,1, / 1,1,1", Roles{}, of("line 2", "blank")},
		{"a,b / 2021-02-01,2021-01-01", dated, of("line 2", "before")},
		{"a,b / 2021-02-01,2021-02-02 / 2021-02-01,2021-02-30", dated, of("line 3", "2021-02-30")},
		{"a,b / 13/01/2021,14/01/2021 / 13/01/2021,01/15/2021", dated, of("line 3", "dmy")},
		{"a,b / 2021-02-01,", dated, of("line 2", "--cutoff")},
		{"a,b / 2021-02-01,", Roles{From: "a", To: "b", Cutoff: "03/04/2021"}, of("--cutoff", "03/04/2021")},
		{ages, Roles{Group: of("age@half")}, of("age@median")},
		{ages, Roles{Group: of("sex@median")}, of("line 2", `"f"`)},
		{"time,status,x / 1,1,1 / 1,1,2 / 1,1,3 / 1,1,4 / 1,1,5 / 1,1,6 / 1,1,7 / 1,1,8 / 1,1,9O", Roles{Covariates: of("x")}, of("line 10", `"9O"`)},
	} {
		t.Run(c.text, func(t *testing.T) {
			_, err := selectText(t, lines(c.text), c.roles)
			wantError(t, err, c.want...)
		})
	}
}

func TestSelectAsks(t *testing.T) {
	for _, c := range []struct {
		text  string
		roles Roles
		want  string
	}{
		{"time,censor / 1,1 / 2,0", Roles{}, "event=censor censored=censor"},
		{"time,status / 1,0 / 2,1 / 3,2", Roles{}, "event-value=1 event-value=1,2 event-value=2 competing=true event-value=0"},
		{"time,status / 1,0 / 2,1 / 3,2 / 4,2", Roles{}, "event-value=1,2 event-value=1 event-value=2 competing=true event-value=0"},
		{"time,status / 1,1 / 2,2 / 2,2 / 3,3 / 4,3", Roles{}, "event-value=2,3 event-value=2 event-value=3 competing=true event-value=1"},
		{"time,censored / 1,0 / 2,1 / 3,2", Roles{}, "event-value=0 competing=true event-value=1 event-value=2"},
		{"time,status / 1,dead / 2,alive / 3,daed", Roles{}, "event-value=daed,dead event-value=dead event-value=daed competing=true event-value=alive"},
		{"time,status / 1,dead / 2,alive / 3,alvie", Roles{}, "event-value=dead competing=true event-value=alive event-value=alvie"},
		{`time,status / 1,alive / 2,"ill, at home"`, Roles{}, `event-value="ill, at home" event-value=alive`},
		{"time,status / 1,death / 2,relapse", Roles{Competing: true}, "censor-value=none censor-value=death censor-value=relapse"},
		{"time,status / 1,dead / 2,alive / 3,lost", Roles{}, "event-value=dead competing=true event-value=alive event-value=lost"},
		{"time,status / 1,death / 2,relapse", Roles{}, "event-value=death event-value=relapse"},
		{"time,status / 1,a / 2,b", Roles{Competing: true}, "censor-value=a censor-value=b censor-value=none"},
		{"time,status,died / 1,0,1", Roles{}, "event=status event=died"},
		{"time,arm,wbc / 1,a,0.5 / 2,b,2", Roles{}, "event=arm event=none"},
		{"days,months,status / 30,1,1", Roles{}, "time=days time=months"},
		{"x,name,status / 3,a,1", Roles{Event: "status"}, "time=x"},
		{"a,b / 2021-01-01,2021-02-01", Roles{}, "from=a from=b"},
		{"a,b / 2021-01-01,2021-02-01", Roles{From: "a"}, "to=b"},
		{"a,b / 01/02/2021,03/04/2021", Roles{From: "a", To: "b"}, "date-order=dmy date-order=mdy"},
		{`time,status / "1,234",1 / 5,0`, Roles{}, "decimal=point decimal=comma"},
		{"time;status / 1.234;1 / 5;0", Roles{}, "decimal=point decimal=comma"},
	} {
		t.Run(c.text, func(t *testing.T) {
			_, err := selectText(t, lines(c.text), c.roles)
			wantAnswers(t, err, c.want)
		})
	}
}

func TestCohortSaysWhatItTookAndDropped(t *testing.T) {
	c, err := selectText(t, lines("Time (weeks),died,dose / 1,1,10 / ,1,10 / 3,,2 / 4,0,2 / 5,1,7"), Roles{Group: of("dose"), Where: "dose != 7"})
	if err != nil {
		t.Fatal(err)
	}
	dropped := []Dropped{{"outside the filter", 1}, {"missing Time (weeks)", 1}, {"missing died", 1}}
	if !slices.Equal(c.Dropped, dropped) || !slices.Equal(c.Row, []int32{0, 3}) || c.Unit != "weeks" ||
		!slices.Equal(c.Taken, of("time = Time (weeks)", "status = died (1 is the event)", "group = dose")) ||
		!slices.Equal(c.Group.Levels, of("2", "10")) || !slices.Equal(c.GroupScores, []float64{2, 10}) {
		t.Errorf("got %+v", c)
	}
}

func TestWhere(t *testing.T) {
	for filter, want := range map[string]string{
		"age >= 60 and sex == 'f'":           "3",
		"age < 50 or sex = m and age > 60":   "1 4",
		"(age < 50 | sex == 'M') & age < 60": "1 2",
		"not age > 50":                       "1 2",
		"age > 60 or sex == 'f'":             "1 3 4 5",
		"50 <= `age` < 70":                   "2 3",
		"age in (40, 70)":                    "1 4",
		"sex not in ('f')":                   "2 4",
		"age is missing":                     "5",
		"!is.na(age) && time != status":      "2 3 4",
	} {
		if c, err := selectText(t, lines(ages), Roles{Where: filter}); err != nil {
			t.Errorf("%s: %v", filter, err)
		} else if spell(c) != want {
			t.Errorf("%s keeps %s, want %s", filter, spell(c), want)
		}
	}
	for filter, want := range map[string]string{
		"agee > 1": `did you mean "age"`, "(age > 1": "parenthesis", "age": "comparison", "sex == 'f": "never closed",
		"age == 'old'": "numbers", "sex > 1": "words", "sex == 'x'": "f and m", "age > 1 sex": `"and" or "or"`,
	} {
		_, err := selectText(t, lines(ages), Roles{Where: filter})
		wantError(t, err, want)
	}
	c, err := selectText(t, lines(spans), Roles{From: "start", To: "end", Where: "start >= 2021-03-01"})
	if err != nil || spell(c) != "365 27" {
		t.Errorf("a filter on dates gives %v, %v", c, err)
	}
}

func TestOver(t *testing.T) {
	base := Roles{Time: of("days"), Event: "outcome", Competing: true, CensorValue: "c", Group: of("sex"), Entry: "start", Unit: "days"}
	for _, c := range []struct{ flags, want Roles }{
		{Roles{}, base},
		{Roles{Group: of("none"), Entry: "none", EventValues: of("d")}, Roles{Time: of("days"), Event: "outcome", EventValues: of("d"), Entry: "none", Unit: "days"}},
		{Roles{Left: "l", Right: "r"}, Roles{Left: "l", Right: "r", Group: of("sex"), Entry: "start", Unit: "days"}},
		{Roles{Time: of("age"), Censored: "x"}, Roles{Time: of("age"), Censored: "x", Group: of("sex"), Entry: "start"}},
	} {
		if got := c.flags.Over(base); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%+v gives\n%+v, want\n%+v", c.flags, got, c.want)
		}
	}
}

func TestTyped(t *testing.T) {
	for text, want := range map[string]string{"3 4+ 5.7+, 6.5": "3 4+ 5.7+ 6.5", "B: 3 4; A: 5": "3:B 4:B 5:A", "A: 3 4+; B: <7": "3:A 4+:A (0,7]:B"} {
		f, err := Typed(text)
		if err != nil {
			t.Fatal(err)
		}
		if c, err := f.Select(t.Context(), Roles{Group: f.Names()[1:]}); err != nil || spell(c) != want {
			t.Errorf("%s gives %v, %v", text, c, err)
		}
	}
	for text, want := range map[string]string{"3 x": `"x"`, " ": "no times", "3; A: 4": "no group"} {
		_, err := Typed(text)
		wantError(t, err, want)
	}
}

func TestCancelledSelectCanBeRepeated(t *testing.T) {
	f, err := read(t, lines(ages), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.Select(ctx, Roles{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, got %v", err)
	}
	if c, err := f.Select(t.Context(), Roles{}); err != nil || spell(c) != "1 2 3 4 5" {
		t.Errorf("then got %v, %v", c, err)
	}
}

package calendar

import (
	"testing"
	"time"
)

func TestSessionZones(t *testing.T) {
	summer := FromTime(time.Date(2021, 7, 1, 12, 0, 0, 0, time.UTC))
	for name, want := range map[string][2]string{
		"utc":                    {"UTC", "2021-07-01 12:00:00+00"},
		"america/port-au-prince": {"America/Port-au-Prince", "2021-07-01 08:00:00-04"},
		"us/pacific":             {"US/Pacific", "2021-07-01 05:00:00-07"},
		"-7":                     {"<-07>+07", "2021-07-01 05:00:00-07"},
		"<-07>+07":               {"<-07>+07", "2021-07-01 05:00:00-07"},
		"GMT-05:30":              {"GMT-05:30", "2021-07-01 17:30:00+05:30"},
	} {
		zone, err := SessionZone(name)
		if err != nil {
			t.Fatal(err)
		}
		if got := [2]string{zone.String(), string(AppendTimestamp(nil, summer, zone))}; got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	for _, name := range []string{"", "Local", "Mars/Base", "../UTC", "1e9"} {
		if _, err := SessionZone(name); err == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}

func TestFieldsGiveBareNumbersTheirUnit(t *testing.T) {
	for _, c := range []struct {
		text   string
		fields Fields
		want   string
	}{
		{"1", FieldYear, "1 year"}, {"1", FieldDay, "1 day"}, {"1 2", FieldDay | FieldHour, "1 day 02:00:00"},
		{"1:02", FieldHour | FieldMinute, "01:02:00"}, {"1:02", FieldMinute | FieldSecond, "00:01:02"},
	} {
		if s, err := ParseSpan(c.text, c.fields); err != nil || string(s.Append(nil)) != c.want {
			t.Errorf("%q with fields %b = %s, %v; want %s", c.text, c.fields, s.Append(nil), err, c.want)
		}
	}
}

func TestRelativeWordsUseTheLocalDay(t *testing.T) {
	clock := Clock{Zone: time.FixedZone("", -5*3600), Now: time.Date(2021, 3, 1, 2, 0, 0, 0, time.UTC)}
	for text, want := range map[string]string{
		"now": "2021-02-28 21:00:00", "today": "2021-02-28 00:00:00", "tomorrow 10:00": "2021-03-01 10:00:00", "yesterday": "2021-02-27 00:00:00",
	} {
		if ts, err := clock.ParseTimestamp(text, false); err != nil || string(AppendTimestamp(nil, ts, nil)) != want {
			t.Errorf("%s = %s, %v; want %s", text, AppendTimestamp(nil, ts, nil), err, want)
		}
	}
}

module github.com/riskset/riskset

go 1.26.0

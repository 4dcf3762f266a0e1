def test_the_papers_sample_and_a_misspelt_upload(visitor):
    visitor.open("batch")
    visitor.choose("Tasks", "Table III")
    visitor.sees("on 2 × m1.large, 6 × m1.xlarge and 1 × 100GB database, for $5.80")
    assert b"m1.xlarge,6," in visitor.download("Download CSV")
    visitor.upload("tasks", "mine.csv", "task,slot,count,accepts\nt,s,1,m1.lrge\n")
    visitor.sees("mine.csv, row 2, column 'accepts': There is no resource 'm1.lrge'")

def test_a_short_upload_asks_for_the_on_demand_price_and_says_what_a_forecast_needs(visitor):
    visitor.open("spot")
    visitor.upload("spot prices", "mine.csv", "time,price\n2027-01-01 00:00,0.1\n2027-01-02 23:00,0.1\n")
    visitor.sees("on-demand hour is not known")
    visitor.enter("On-demand price", 0.3)
    visitor.sees("At the latest price of 0.1000 an hour")
    visitor.press("Forecast", "tab")
    visitor.sees("needs 168 hours of prices")
    assert visitor.download("Download CSV").startswith(b"Hour,Stock (GB),")

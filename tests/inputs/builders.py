"""Small files in the providers' layouts, each as a name and its text."""

import json

PRICE_LIST = (
    "index.csv",
    '"FormatVersion","v1.0"\n"Publication Date","2026-01-01T00:00:00Z"\n'
    "SKU,OfferTermCode,TermType,Unit,PricePerUnit,Currency,LeaseContractLength,PurchaseOption,OfferingClass,"
    "Product Family,Instance Type,vCPU,Memory,Tenancy,Operating System,CapacityStatus,Region Code\n"
    + "".join(
        f"{sku},{code},{kind},{unit},{price},USD,{plan},Compute Instance,m5.large,2,8 GiB,{variant}\n"
        for sku, code, kind, unit, price, plan, variant in [
            ("A", "P", "Reserved", "Quantity", 252, "1yr,Partial Upfront,standard", "Shared,Linux,Used,us-east-1"),
            ("A", "O", "OnDemand", "Hrs", 0.1, ",,", "Shared,Linux,Used,us-east-1"),
            ("A", "P", "Reserved", "Hrs", 0.03, "1yr,Partial Upfront,standard", "Shared,Linux,Used,us-east-1"),
            ("A", "Q", "Reserved", "Hrs", 0, "3yr,All Upfront,convertible", "Shared,Linux,Used,us-east-1"),
            ("A", "Q", "Reserved", "Quantity", 999, "3yr,All Upfront,convertible", "Shared,Linux,Used,us-east-1"),
            ("A", "R", "Reserved", "Hrs", 0.02, "3yr,Partial Upfront,standard", "Shared,Linux,Used,us-east-1"),
            ("B", "O", "OnDemand", "Hrs", 0.2, ",,", "Shared,Windows,Used,us-east-1"),
            ("C", "O", "OnDemand", "Hrs", 0.3, ",,", "Dedicated,Linux,Used,us-east-1"),
            ("D", "O", "OnDemand", "Hrs", 0, ",,", "Shared,Linux,AllocatedCapacityReservation,us-east-1"),
            ("E", "O", "OnDemand", "Hrs", 0.4, ",,", "Shared,Linux,Used,eu-west-1"),
        ]
    ),
)


def azure(currency="USD"):
    base = {"currencyCode": currency, "armRegionName": "r", "armSkuName": "Standard_D4s_v5", "unitOfMeasure": "1 Hour"}
    rows = [
        ("Consumption", 0.2, "D4s v5", "Dsv5 Series", None),
        ("Consumption", 0.05, "D4s v5 Spot", "Dsv5 Series", None),
        ("Consumption", 0.3, "D4s v5", "Dsv5 Series Windows", None),
        ("DevTestConsumption", 0.1, "D4s v5", "Dsv5 Series Windows", None),
        ("Reservation", 2160, "D4s v5", "Dsv5 Series", "3 Years"),
    ]
    keys = ("type", "retailPrice", "meterName", "productName", "reservationTerm")
    return "azure.json", json.dumps(
        {"Items": [base | dict(zip(keys, row, strict=True)) for row in rows], "NextPageLink": None}
    )


SKYPILOT = (
    "vms.csv",
    "InstanceType,vCPUs,MemoryGiB,AcceleratorName,Region,AvailabilityZone,Price,SpotPrice\n"
    "n2-standard-2,2,8,,us,a,0.1,0.02\nn2-standard-2,2,8,,us,b,0.1,0.03\n,,,T4,us,a,0.35,0.1\n"
    "a2-highgpu-1g,12,85,,us,a,0.7,0.3\nn2-standard-4,4,16,,us,a,0,0\nn2-standard-2,2,8,,eu,a,0.2,0.02\n",
)


def cur(*rows):
    header = (
        "lineItem/LineItemType,lineItem/UsageStartDate,lineItem/UsageEndDate,lineItem/ProductCode,lineItem/UsageType,"
    )
    lines = (f"{kind},2027-01-01T0{hour}:00:00Z,2027-01-01T0{hour + 1}:00:00Z,{rest}\n" for kind, hour, rest in rows)
    return "cur.csv", header + "lineItem/UsageAmount,product/vcpu,pricing/publicOnDemandCost\n" + "".join(lines)


CUR = cur(
    ("Usage", 0, "AmazonEC2,BoxUsage:m5.large,3,2,0.3"),
    ("Usage", 0, "AmazonEC2,BoxUsage:m5.large,3,2,0.3"),
    ("DiscountedUsage", 0, "AmazonEC2,USW2-BoxUsage:m5.xlarge,1,4,0.2"),
    ("Usage", 1, "AmazonS3,Requests-Tier1,900,,0.1"),
    ("SavingsPlanCoveredUsage", 2, "AmazonEC2,BoxUsage:m5.large,0.5,2,0.05"),
    ("SavingsPlanNegation", 2, "AmazonEC2,BoxUsage:m5.large,0.5,2,0"),
    ("Usage", 2, "AmazonEC2,SpotUsage:m5.large,7,2,0.7"),
    ("Usage", 2, "AmazonEC2,UnusedBox:m5.large,7,2,0.7"),
)

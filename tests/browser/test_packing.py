import yaml


def test_many_trace_files_at_once_give_a_packing_and_its_replay(visitor):
    visitor.open("packing")
    visitor.choose("The node is", "A size that I give")
    visitor.sees("tasks on")
    files = [{"name": f"vm{n}.txt", "mimeType": "text/plain", "buffer": b"8 1\n" * 864} for n in range(4)]
    visitor.upload_all("cpu traces", files)
    visitor.sees("Run 4 tasks on 2 nodes")
    visitor.sees("was read as: 4 traces, every 5 minutes")
    visitor.press("Replay", "tab")
    visitor.sees("The fullest node on unseen days")
    visitor.press("Export")
    assert visitor.download("Plan as CSV").count(b",vm") == 4


def test_an_owner_sees_the_saving_takes_the_yaml_and_goes_on_to_reserve(visitor):
    visitor.open("packing")
    visitor.press("Add the sample's cluster")
    visitor.sees("less than today's 32 nodes")
    visitor.sees("No live cluster was used in testing")
    nodes = int(visitor.page.get_by_test_id("stMetricValue").first.inner_text())

    documents = yaml.safe_load_all(visitor.download("Download Kubernetes YAML"))
    assert sum(int(each["data"]["nodes"]) for each in documents if each["kind"] == "ConfigMap") == nodes

    visitor.press("Plan reservations for these nodes")
    visitor.sees(f"From packing: {nodes} ×")
    visitor.sees("less than renting everything on demand")

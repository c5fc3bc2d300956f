"""Everything that can die does, in the middle of its work."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from tests.operations.region import Region
from tests.servers.installation import wait_for


@pytest.mark.services
def test_every_accepted_upload_gets_one_analysis_and_a_conclusion_one_signature(tmp_path, database_url):
    with ThreadPoolExecutor(4) as pool, Region(tmp_path, database_url) as region:
        region.open()
        patient = region.register("Secretov")
        with region.api() as api:
            in_chunks = iter([b'{"last_name": "A", "first_name": "B",', b'"birth_date": "1990-01-01", "sex": "F"}'])
            assert api.call("POST", "patients", in_chunks, {"Content-Type": "application/json"})["id"]
        crashing = [region.upload(region.register(name), name) for name in ("Kills", "Raises")]
        region.settle()
        assert region.sql("SELECT status FROM conclusions_conclusion") == [("done",)]
        killing, raising = map(region.analysis_of, crashing)
        assert (killing[:2], "interrupted 3 times" in killing[2]) == (("failed", 3), True)
        assert (raising[:2], "ValueError" in raising[2]) == (("failed", 1), True)

        kill_the_broker_with_its_queue(region, patient)
        cut_the_database(region, patient, pool)
        kill_the_web_in_mid_upload_and_mid_signature(region, patient, pool)
        kill_a_worker_in_mid_task(region)
        assert list(pool.map(lambda _: region.sign(), range(4))) == [302] * 4

        region.settle()
        analyses = region.sql(
            "SELECT e.id::text, a.status FROM examinations_examination e"
            " LEFT JOIN examinations_analysis a ON a.examination_id = e.id"
            " WHERE NOT EXISTS (SELECT FROM conclusions_conclusion c WHERE c.examination_id = e.id)"
        )
        assert sorted(analyses) == [(id, "failed" if id in crashing else "done") for id in sorted(region.accepted)]
        assert region.sql("SELECT count(*) FROM examinations_recording") == [(len(region.accepted) + 1,)]
        check_one_signature(region)
        assert not any(name in process.output for process in region.processes for name in ("Secretov", "Raises"))

        (survivor,) = [worker for worker in region.workers if worker.popen.poll() is None]
        survivor.popen.terminate()
        assert survivor.popen.wait(60) == 0


def kill_the_broker_with_its_queue(region, patient):
    for worker in region.workers:
        os.killpg(worker.popen.pid, signal.SIGSTOP)
    for number in range(8):
        assert region.upload(patient, f"queued {number}")
    with redis.Redis("127.0.0.1", region.broker_port) as broker:
        assert broker.llen("ritmscreen.quick") >= 6  # A stopped worker's open request still takes one.
    region.broker.kill()
    assert region.upload(patient, "with no broker")
    for worker in region.workers:
        os.killpg(worker.popen.pid, signal.SIGCONT)
    region.start_broker()
    region.settle()


def cut_the_database(region, patient, pool):
    with region.stalled() as wait_for_requests:
        upload = pool.submit(region.upload, patient, "cut")
        wait_for_requests(1)
        assert region.cut_connections() > 2
        assert upload.result() is None
    assert region.upload(patient, "cut")

    def insist(number):
        return wait_for(lambda: region.upload(patient, f"under cuts {number}"))

    uploads = [pool.submit(insist, number) for number in range(20)]
    for upload in uploads[4::8]:
        upload.result()
        region.cut_connections()
    assert len({upload.result() for upload in uploads}) == 20
    region.settle()


def kill_the_web_in_mid_upload_and_mid_signature(region, patient, pool):
    with region.stalled() as wait_for_requests:
        requests = [pool.submit(region.upload, patient, "killed"), pool.submit(region.sign)]
        wait_for_requests(2)
        region.web.kill()
        assert [request.result() for request in requests] == [None, None]
    region.start_web()
    assert region.sql("SELECT signed_at FROM conclusions_conclusion") == [(None,)]
    assert len(set(pool.map(lambda _: region.upload(patient, "killed"), range(2))) - {None}) == 1


def kill_a_worker_in_mid_task(region):
    examination = region.upload(region.register("Hangs"), "hangs")
    (mark,) = wait_for(lambda: list(region.folder.glob("data/hanging-*")), "the task to start")
    (busy,) = [worker for worker in region.workers if mark.name == f"hanging-{worker.popen.pid}"]
    busy.kill()
    region.settle()
    assert region.analysis_of(examination) == ("done", 2, None)


def check_one_signature(region):
    assert region.sql("SELECT count(*) FROM patients_auditevent WHERE action = 'signed'") == [(1,)]
    ((pdf,),) = region.sql("SELECT content FROM conclusions_conclusionfile WHERE is_signed")
    assert pdf.count(b"/ByteRange") == 1
    (path := region.folder / "conclusion.pdf").write_bytes(pdf)
    checks = f"from screening.cli import main; answer = main(['verify', '{path}']), main(['check-audit'])"
    assert region.query(checks) == [0, 0]

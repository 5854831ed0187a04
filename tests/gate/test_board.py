from tests.gate.rig import fresh_board, show


def test_a_state_is_believed_for_500_ms_and_no_longer():
    board = fresh_board(lit=True)
    board.clock_ms.now_ms += 500
    assert board.fresh and board.exposed("lit")
    board.clock_ms.now_ms += 1
    assert not board.fresh and not board.exposed("lit")


def test_a_state_that_waited_in_the_socket_is_aged_from_its_scan():
    board = fresh_board()
    board.show({"lit": True}, board.clock_ms() - 501, 0)
    assert not board.fresh and not board.exposed("lit")
    assert board.states == 1


def test_an_accepted_tag_lapses_unless_it_is_written_again():
    board = fresh_board()
    board.accept({"ask": True}, 300)
    board.clock_ms.now_ms += 200
    board.accept({"ask": True}, 300)
    board.clock_ms.now_ms += 299
    show(board, {})
    assert board.take_requests() == {"ask"}
    board.clock_ms.now_ms += 1
    assert board.take_requests() == set()


def test_no_request_outlives_an_outage():
    board = fresh_board()
    board.accept({"before": True}, 10_000)
    board.clock_ms.now_ms += 501
    assert not board.accept({"during": True}, 10_000)
    show(board, {})
    assert board.take_requests() == set()


def test_a_brief_pulse_and_a_brief_drop_both_reach_the_runtime():
    board = fresh_board()
    board.accept({"held": True}, 1000)
    assert board.take_requests() == {"held"}
    board.accept({"held": False, "pulse": True}, 1000)
    board.accept({"held": True, "pulse": False}, 1000)
    assert board.take_requests() == {"pulse"}
    assert board.take_requests() == {"held"}

"""The app's configuration, which gives waiting answers to each examination that is opened."""

from django.apps import AppConfig


class QuestionnaireConfig(AppConfig):
    name = "screening.questionnaire"

    def ready(self) -> None:
        from screening.examinations.models.examination import examinations_saved
        from screening.questionnaire.answers import take_answers

        examinations_saved.connect(take_answers)

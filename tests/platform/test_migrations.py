from alembic import command

from app.platform.database.migrations import alembic_config


def test_the_models_and_the_migrations_agree(shared_database):
    with shared_database.engine.connect() as connection:
        config = alembic_config(connection)
        config.attributes["comparing"] = True
        command.check(config)
